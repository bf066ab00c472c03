//! Which object an address points into. Using the address counts as using the object.

use cranelift_entity::SecondaryMap;
use langc_ssa::*;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Anchor {
    #[default]
    Unknown,
    Global,
    /// A counted value is its own anchor.
    Object(Value),
}

pub struct Anchors(SecondaryMap<Value, Anchor>);

impl Anchors {
    /// A block parameter that can point into an object gets a counted one beside it as its anchor.
    pub fn new(body: &mut Body, cfg: &Cfg) -> Self {
        let mut anchors = Self(SecondaryMap::new());
        body.counted_values().for_each(|value| anchors.0[value] = Anchor::Object(value));
        let mut tethered = SecondaryMap::<Block, Vec<usize>>::new();
        loop {
            let values_before = body.value_count();
            for &block in cfg.order() {
                for (target, index) in anchors.follow(body, block) {
                    let param = body.blocks[target].params[index];
                    if anchors.object(param).is_none() {
                        let anchor = body.new_value(Type::Counted);
                        [param, anchor]
                            .iter()
                            .for_each(|&it| anchors.0[it] = Anchor::Object(anchor));
                        body.blocks[target].params.push(anchor);
                        tethered[target].push(index);
                    }
                }
            }
            if body.value_count() == values_before {
                anchors.pass_along(body, cfg, &tethered);
                return anchors;
            }
        }
    }

    pub fn of(&self, body: &Body, address: Value) -> Anchor {
        match body.as_constant(address) {
            Some(Constant::Global(_)) => Anchor::Global,
            _ => self.0[address],
        }
    }

    pub fn object(&self, value: Value) -> Option<Value> {
        if let Anchor::Object(object) = self.0[value] { Some(object) } else { None }
    }

    /// Anchors the addresses that a block computes, and lists the parameters that newly need one.
    fn follow(&mut self, body: &Body, block: Block) -> Vec<(Block, usize)> {
        let data = &body.blocks[block];
        for inst in &data.insts {
            if let Op::Counted(CountedOp::Address, base) | Op::Offset { base, .. } = inst.op {
                self.0[inst.results[0]] = self.of(body, base);
            }
        }
        let mut found = Vec::new();
        for edge in data.terminator.edges() {
            let pairs = edge.args.iter().zip(&body.blocks[edge.target].params).enumerate();
            let lacking = pairs.filter(|&(_, (&arg, &param))| {
                self.object(arg).is_some() && self.object(param).is_none()
            });
            found.extend(lacking.map(|(index, _)| (edge.target, index)));
        }
        found
    }

    fn pass_along(&self, body: &mut Body, cfg: &Cfg, tethered: &SecondaryMap<Block, Vec<usize>>) {
        let null = body.constant(Constant::Null);
        for &block in cfg.order() {
            for edge in body.blocks[block].terminator.edges_mut() {
                for &index in &tethered[edge.target] {
                    edge.args.push(self.object(edge.args[index]).unwrap_or(null));
                }
            }
        }
    }
}
