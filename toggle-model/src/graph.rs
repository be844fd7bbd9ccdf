//! Ordering things that depend on each other, in linear time and without recursion.

/// The result of [`sort`].
pub(crate) struct Sorted {
    /// Every node reached, each after those it depends on.
    pub(crate) order: Vec<usize>,
    /// Cycles that share no node, each in the order of its edges.
    pub(crate) cycles: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
enum State {
    New,
    /// On the current path, at this depth.
    Open(usize),
    Done,
}

/// Sorts the nodes, out of `count`, that `roots` reach through `edges`.
pub(crate) fn sort<'a>(
    count: usize,
    roots: std::ops::Range<usize>,
    edges: &dyn Fn(usize) -> &'a [usize],
) -> Sorted {
    let mut state = vec![State::New; count];
    let mut sorted = Sorted { order: Vec::with_capacity(roots.len()), cycles: Vec::new() };
    // Each step holds a node, its edges still to follow, and the depth of the path that belongs
    // to a reported cycle or lies before one.
    let mut path: Vec<(usize, &[usize], usize)> = Vec::new();
    for root in roots {
        if !matches!(state[root], State::New) {
            continue;
        }
        state[root] = State::Open(0);
        path.push((root, edges(root), 0));
        while let Some((node, remaining, mut reported)) = path.pop() {
            let [next, rest @ ..] = remaining else {
                state[node] = State::Done;
                sorted.order.push(node);
                continue;
            };
            path.push((node, rest, reported));
            match state[*next] {
                State::New => {
                    state[*next] = State::Open(path.len());
                    path.push((*next, edges(*next), reported));
                }
                State::Open(depth) if depth >= reported => {
                    sorted.cycles.push(path[depth..].iter().map(|step| step.0).collect());
                    reported = path.len();
                    path[depth..].iter_mut().for_each(|step| step.2 = reported);
                }
                State::Open(_) | State::Done => {}
            }
        }
    }
    sorted
}

/// Writes a cycle as `A -> B -> A`, leaving out the middle of a long one.
pub(crate) fn describe_cycle<'a>(cycle: &[usize], name: &dyn Fn(usize) -> &'a str) -> String {
    let mut names: Vec<&str> = cycle.iter().take(8).map(|&node| name(node)).collect();
    if cycle.len() > names.len() {
        names.push("...");
    }
    names.push(name(cycle[0]));
    names.join(" -> ")
}
