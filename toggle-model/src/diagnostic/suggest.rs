//! Finding the name that was meant.

/// The candidate nearest to `word` within `edits` insertions, deletions, substitutions or swaps,
/// ignoring case.
fn nearest<'a>(
    word: &str,
    candidates: &mut dyn Iterator<Item = &'a str>,
    edits: usize,
) -> Option<&'a str> {
    let mut best = None;
    let mut allowed = edits;
    for candidate in candidates {
        while within(word.as_bytes(), candidate.as_bytes(), allowed) {
            best = Some(candidate);
            let Some(fewer) = allowed.checked_sub(1) else { return best };
            allowed = fewer;
        }
    }
    best
}

fn within(mut a: &[u8], mut b: &[u8], edits: usize) -> bool {
    if a.len() > b.len() + edits || b.len() > a.len() + edits {
        return false;
    }
    // Setting this bit folds the case of letters and keeps the other bytes of names distinct.
    const CASE: u8 = 0x20;
    while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b) {
        if *x | CASE == *y | CASE {
            (a, b) = (a_rest, b_rest);
            continue;
        }
        if edits == 0 {
            return false;
        }
        let swapped = match (a_rest, b_rest) {
            ([p, a_after @ ..], [q, b_after @ ..]) => {
                p == y && q == x && within(a_after, b_after, edits - 1)
            }
            _ => false,
        };
        return swapped
            || within(a_rest, b_rest, edits - 1)
            || within(a_rest, b, edits - 1)
            || within(a, b_rest, edits - 1);
    }
    true
}

/// A candidate so close to `word` that `word` is taken for a slip of the keyboard.
pub fn near_miss<'a>(word: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    let edits = match word.len() {
        0..=2 => 0,
        3..=8 => 1,
        _ => 2,
    };
    nearest(word, candidates, edits)
}

/// The best guess at what a name known to be wrong should be.
pub(crate) fn suggestion<'a>(
    word: &str,
    candidates: &mut dyn Iterator<Item = &'a str>,
) -> Option<&'a str> {
    nearest(word, candidates, (word.len() / 3).clamp(1, 3))
}

/// A remedy for an unknown name: the nearest candidate, or else `otherwise`.
pub fn did_you_mean(
    word: &str,
    candidates: &mut dyn Iterator<Item = &str>,
    otherwise: &str,
) -> String {
    match suggestion(word, candidates) {
        Some(name) => format!("did you mean `{name}`?"),
        None => otherwise.to_owned(),
    }
}
