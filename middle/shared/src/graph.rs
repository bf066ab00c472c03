//! Walks a graph without recursion, since no limit on nesting bounds the length of its paths.

use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Gives the nodes that the roots reach, each after those that it leads to, cycles aside.
///
/// `edges` gives each edge of a node with its target. For an edge that closes a cycle, `cycle` gets
/// its target, and the path from the root that ends with that edge.
pub fn depth_first<N: Copy + Eq + Hash, E, I: IntoIterator<Item = (E, N)>>(
    roots: impl IntoIterator<Item = N>,
    mut edges: impl FnMut(N) -> I,
    mut cycle: impl FnMut(N, &[E]),
) -> Vec<N> {
    let (mut is_open, mut order) = (FxHashMap::default(), Vec::new());
    for root in roots {
        if is_open.contains_key(&root) {
            continue;
        }
        is_open.insert(root, true);
        let (mut open, mut path) = (vec![(root, edges(root).into_iter())], Vec::new());
        while let Some((node, rest)) = open.last_mut() {
            let Some((edge, target)) = rest.next() else {
                is_open.insert(*node, false);
                order.push(*node);
                open.pop();
                path.pop();
                continue;
            };
            match is_open.get(&target) {
                None => {
                    is_open.insert(target, true);
                    open.push((target, edges(target).into_iter()));
                    path.push(edge);
                }
                Some(true) => {
                    path.push(edge);
                    cycle(target, &path);
                    path.pop();
                }
                Some(false) => {}
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_each_cycle_once_and_orders_the_rest() {
        let graph = [vec![('a', 1), ('b', 3)], vec![('c', 2)], vec![('d', 1), ('e', 3)], vec![]];
        let mut cycles = Vec::new();
        let edges = |node: usize| graph[node].clone();
        let order = depth_first(0..4, edges, |node, path| cycles.push((node, path.to_vec())));
        assert_eq!(order, [3, 2, 1, 0]);
        assert_eq!(cycles, [(1, vec!['a', 'c', 'd'])]);
    }

    #[test]
    fn follows_a_path_that_no_stack_would_hold() {
        let edges = |node: u32| node.checked_sub(1).map(|next| ((), next));
        assert_eq!(depth_first([200_000], edges, |_, _| unreachable!()).len(), 200_001);
    }
}
