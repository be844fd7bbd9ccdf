//! What the standard library of Rust 1.90 lacks.

/// `str::floor_char_boundary`.
pub(crate) fn floor_char_boundary(text: &str, index: usize) -> usize {
    (0..=index.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}
