use support::argument;

#[derive(Default)]
struct Body {
    position: [f64; 3],
    velocity: [f64; 3],
    mass: f64,
}

impl Body {
    /// A light planet on a nearly circular orbit.
    fn planet(rank: f64) -> Self {
        Body {
            position: [2.0 * rank, 0.0, 0.1 * rank],
            velocity: [0.0, 1.0 / (2.0 * rank).sqrt(), 0.0],
            mass: 0.0001 * rank,
        }
    }

    fn offset_from(&self, other: &Body) -> [f64; 3] {
        std::array::from_fn(|axis| self.position[axis] - other.position[axis])
    }
}

fn square([x, y, z]: [f64; 3]) -> f64 {
    x * x + y * y + z * z
}

fn advance(bodies: &mut [Body], time: f64) {
    let mut rest = &mut *bodies;
    while let [a, others @ ..] = rest {
        for b in &mut *others {
            let offset = a.offset_from(b);
            let squared = square(offset);
            let pull = time / (squared * squared.sqrt());
            for (axis, distance) in offset.into_iter().enumerate() {
                a.velocity[axis] -= distance * b.mass * pull;
                b.velocity[axis] += distance * a.mass * pull;
            }
        }
        rest = others;
    }
    for body in bodies {
        for (position, velocity) in body.position.iter_mut().zip(body.velocity) {
            *position += time * velocity;
        }
    }
}

fn energy(bodies: &[Body]) -> f64 {
    let mut sum = 0.0;
    for (i, a) in bodies.iter().enumerate() {
        sum += 0.5 * a.mass * square(a.velocity);
        for b in &bodies[i + 1..] {
            sum -= a.mass * b.mass / square(a.offset_from(b)).sqrt();
        }
    }
    sum
}

fn main() {
    let mut bodies = vec![Body { mass: 1.0, ..Body::default() }];
    bodies.extend((1..argument(1)).map(|rank| Body::planet(rank as f64)));
    println!("{:.12}", energy(&bodies));
    for _ in 0..argument(2) {
        advance(&mut bodies, 0.01);
    }
    println!("{:.12}", energy(&bodies));
}
