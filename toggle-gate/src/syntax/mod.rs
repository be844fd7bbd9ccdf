//! Where gates stand in Rust code, and what they cover.
//!
//! syn does the parsing, one pair of brackets at a time, and the results are positions in the
//! caller's own tokens. So nothing is printed again, and a mistake in one block hides no other.

mod attribute;
mod branches;
mod cfg;
mod enclosure;
mod fragment;
mod function;
mod join;
mod list;
mod outline;
mod tokens;
mod value;
mod word;

pub use attribute::{Attribute, Form, inner_attributes_len, is_inert};
pub use branches::{Branch, Shape};
pub use cfg::{Conditional, likely_end};
pub use enclosure::{Enclosure, Owner};
pub use fragment::Fragment;
pub use function::Function;
pub use list::{Element, Kind, List};
pub use outline::{is_block_like, may_start_statement};
pub use tokens::{
    flattened, group, is_mark, is_word, macro_call, regroup, respan, split_comma, stream, trees,
};
pub use value::{declares_nothing, takes_expressions};
pub use word::{Slot, captured_names, ends_in_name, is_value};
