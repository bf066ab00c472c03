use support::argument;

struct Node {
    left: Option<Box<Node>>,
    right: Option<Box<Node>>,
}

fn build(depth: usize) -> Box<Node> {
    let child = || (depth > 0).then(|| build(depth - 1));
    Box::new(Node { left: child(), right: child() })
}

fn count(node: &Node) -> u64 {
    match (&node.left, &node.right) {
        (Some(left), Some(right)) => 1 + count(left) + count(right),
        _ => 1,
    }
}

fn main() {
    let deepest = argument(1);
    println!("stretch tree: {}", count(&build(deepest + 1)));
    let lasting = build(deepest);
    for depth in (4..=deepest).step_by(4) {
        let trees = 1_u64 << (deepest + 5 - depth);
        let nodes: u64 = (0..trees).map(|_| count(&build(depth))).sum();
        println!("depth {depth}: {nodes}");
    }
    println!("lasting tree: {}", count(&lasting));
}
