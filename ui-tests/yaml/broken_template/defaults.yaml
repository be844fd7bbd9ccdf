- NAME: TRIM
  DEFAULT: 0
  TYPE: OPTION
  DECL: MACRO_INT8
  BRIEF: A toggle.
  RUST: 'pub const @NAME@: [i8; 1] = [@VALUE@;'
