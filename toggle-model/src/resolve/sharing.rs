//! The variables that C and Rust share, and the names by which the linker joins the two.

use std::fmt::Write;

use crate::{Resolved, Shape, ToggleId, Type};

/// What `export-c --shared` refers to, and `share_with_c!` defines.
#[derive(Debug)]
pub struct Sharing {
    /// A symbol that has the board's name and a hash of the variables. Those of the variables are
    /// this, then `_get_` or `_set_`, then the toggle's name.
    pub symbol: String,
    /// Every `VAR` that is a variable in Rust.
    pub variables: Vec<SharedVariable>,
}

/// A variable of both languages.
#[derive(Debug)]
pub struct SharedVariable {
    /// Which toggle it is.
    pub id: ToggleId,
    /// Its type.
    pub ty: Type,
    /// For text, the bytes in which it is passed, with its closing zero.
    pub bytes: usize,
}

impl Resolved {
    /// See [`Sharing`].
    pub fn sharing(&self) -> Sharing {
        let (mut variables, mut layout) = (Vec::new(), self.label());
        for (id, toggle) in self.config.declared().filter(|(_, toggle)| toggle.decl.is_var()) {
            if let (Some(ty), Shape::Variable) = (toggle.decl.ty(), self.shape(id)) {
                let bytes = if ty.is_text() { self.capacity(id) + 1 } else { 0 };
                let _ = write!(layout, " {} {} {bytes}", toggle.name, ty.name());
                variables.push(SharedVariable { id, ty, bytes });
            }
        }
        // FNV-1a, which unlike the standard library's hash is the same for every compiler.
        let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let hash = layout.bytes().fold(0x811c_9dc5, step);
        let symbol = format!("toggle_rust_for_{}_{hash:08x}", self.label().replace('+', "_with_"));
        Sharing { symbol, variables }
    }
}
