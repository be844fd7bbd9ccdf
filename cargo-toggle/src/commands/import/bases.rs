//! Finds for each board the near one that it is best `BASED_ON`.

/// The longest chain of bases, since a reader has to follow it.
const DEEPEST: usize = 4;

/// `lines(board, base)` is how many settings a board needs on a base, or on the defaults.
///
/// Boards join a tree one by one, always the one that is nearest to a board in it.
pub fn find(boards: usize, lines: impl Fn(usize, Option<usize>) -> usize) -> Vec<Option<usize>> {
    let mut costs = (0..boards).map(|board| lines(board, None)).collect::<Vec<_>>();
    let (mut bases, mut depths) = (vec![None; boards], vec![0; boards]);
    let mut waiting = (0..boards).collect::<Vec<_>>();
    while let Some(index) = (0..waiting.len()).min_by_key(|&index| costs[waiting[index]]) {
        let joined = waiting.remove(index);
        depths[joined] = bases[joined].map_or(0, |base: usize| depths[base] + 1);
        for &board in waiting.iter().filter(|_| depths[joined] < DEEPEST) {
            // `BASED_ON` is a line too, and has to save more than that.
            let cost = lines(board, Some(joined)) + 2;
            if cost < costs[board] {
                (costs[board], bases[board]) = (cost, Some(joined));
            }
        }
    }
    bases
}
