//! The keys of the YAML, for the loader, its suggestions and the schemas.

/// A key of an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Key {
    /// As it is usually written. Any case will do.
    pub name: &'static str,
    /// What an editor says of it.
    pub text: &'static str,
    /// Whether it takes a list as well as one value.
    pub takes_list: bool,
    /// What it came with.
    pub since: Since,
}

/// What a key came with. A file from before then may have a near miss of it, or an option of its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Since {
    /// The first files.
    First,
    /// Builds that the YAML describes, and units.
    Builds,
    /// Includes, parts, overlays and variables.
    Pieces,
    /// Records, absent values and pools.
    Wiring,
    /// Groups, and the features of an entry.
    Groups,
}

macro_rules! keys {
    ($(#[$doc:meta])* $table:ident: $($name:ident $since:ident $($list:ident)? $text:literal,)*) => {
        $(#[doc = $text] pub const $name: Key = Key {
            name: stringify!($name),
            text: $text,
            takes_list: !stringify!($($list)?).is_empty(),
            since: Since::$since,
        };)*
        $(#[$doc])*
        pub const $table: &[Key] = &[$($name),*];
    };
}

/// The keys of `defaults.yaml`.
pub mod toggle {
    use super::{Key, Since};

    keys! {
        /// Those of any toggle.
        ALL:
        NAME First "A C identifier. It may take parameters.",
        DEFAULT First list "Its value: a C constant expression, a symbol or a list.",
        TYPE First "OPTION if a board may set it, else VALUE.",
        DECL First "Its storage and type.",
        BRIEF First "One line of documentation.",
        DESCRIPTION First "More documentation.",
        H First "A template for its declaration in C.",
        C First "A template for its definition in C.",
        TEST_ASSIGN First "A template for its reset in C's tests.",
        RUST First "A template for its item in Rust.",
        MIN First "The least value that it may take.",
        MAX First "The greatest value that it may take.",
        CHOICES First list "The values that it may take.",
        REQUIRES First "A condition that must hold wherever it is on.",
        MAX_LEN First "The bytes that a CHAR_ARRAY may hold.",
        CATEGORY First "Why it exists.",
        OWNER First "Who retires it.",
        EXPIRES First "By when, such as 2027-03-31.",
        DEPRECATED First "What to do instead.",
        ROLLOUT First "The percentage of units that a BOOL reaches.",
        FEATURES Builds list "The cargo features that it turns on. They may hold @VALUE@.",
        CARGO Builds "What its value is to cargo.",
        UNDEFINED Builds "The value at which C does not have the name.",
        ENV Pieces "A variable that wins over the board, if it is set during the build.",
        OPTIONAL Wiring "Whether a number, text or list may be NONE.",
        UNIQUE Wiring "A pool in which no value may stand twice on a board.",
        LOCAL Builds "Whether a VAR is the unit's own, which the server never sets.",
    }
    keys! {
        /// Those that only a record has.
        OF_RECORDS:
        FIELDS Wiring "A record's fields, each a DECL or a map like an option's.",
    }
}

/// The keys of `char_ids.yaml`, besides the options.
pub mod entry {
    use super::{Key, Since};

    keys! {
        /// An entry has one of these, which tells its role.
        NAMING:
        CHAR_ID First "The board's name, a C identifier. In lower case it is its cargo feature.",
        PART Pieces "The name of a base that is no board.",
        OVERLAY Pieces "The name of what goes on top of a board. In lower case it is its cargo feature.",
    }
    keys! {
        /// Those of any entry.
        COMMON:
        BRIEF First "What sets this board apart.",
        DESCRIPTION First "More documentation.",
        BASED_ON First list "The boards that it starts from, in order.",
        SHARED Wiring list "Values that may stand twice in a pool.",
        FEATURES Groups list "The cargo features that it turns on, besides those of its bases.",
        PICKS Groups list "The overlay of each group that the board usually has.",
    }
    keys! {
        /// Those that only an overlay has.
        OF_OVERLAYS:
        FITS Pieces "A condition on the boards that the overlay goes on.",
        GROUP Groups "A build has exactly one overlay of this group.",
    }
}

keys! {
    /// Those that stand in the place of an entry, in either file.
    IN_BOTH:
    INCLUDE Pieces "A file, or a folder of them, whose entries stand here.",
}

impl Key {
    /// Whether it is written so.
    pub fn is(self, text: &str) -> bool {
        self.name.eq_ignore_ascii_case(text.trim())
    }
}
