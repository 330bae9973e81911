//! The particles that particles leave.

use super::emitter::ParticleFields;
use super::prelude::*;
use crate::base::limits;

record! {
    /// The particles that each particle leaves.
    ChildrenFields {
        /// Born where and when each one dies: a `Spawn(...)`, or a list of them.
        on_death: Spawns = [], also_called: ["sub_emitter", "sub_emitters", "spawn"];

        /// Born at each of its first 8 bounces on the floor.
        on_bounce: Spawns = [], also_called: ["on_collision", "on_hit"];

        /// Born along its way, at a `rate`.
        while_alive: Spawns = [], also_called: ["on_update", "along"];
    }
}

impl ChildrenFields {
    /// Of the next generation.
    pub fn emitters(&self) -> impl Iterator<Item = &ChildEmitter> {
        let lists = [&self.on_death, &self.on_bounce, &self.while_alive];
        let spawns = lists.into_iter().flat_map(|spawns| &spawns.0);
        spawns.filter_map(|spawn| spawn.emitter.get().ok())
    }

    /// How many generations follow.
    pub(super) fn depth(&self) -> usize {
        let depths = self
            .emitters()
            .map(|child| child.particles.children.depth());
        depths.max().map_or(0, |depth| depth + 1)
    }

    fn check(&self, report: &Report) {
        for spawn in self.on_death.0.iter().chain(&self.on_bounce.0) {
            spawn.check_amount("count", &spawn.count, &spawn.rate, report);
        }
        for spawn in &self.while_alive.0 {
            spawn.check_amount("rate", &spawn.rate, &spawn.count, report);
        }
    }
}

/// One `Spawn(...)`, or a list.
#[derive(Clone, Debug)]
pub(crate) struct Spawns(pub Vec<Spawn>);

impl Value for Spawns {
    fn value_type() -> Type {
        Type::Either(vec![Spawn::value_type(), <Vec<Spawn>>::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let is_list = node.kind() == NodeKind::List
            || (node.is_sequence()
                && node
                    .items()
                    .next()
                    .is_some_and(|first| first.value().name().is_some() && first.key.is_none()));
        if !is_list {
            return Ok(Self(vec![Spawn::read(node, reader)?]));
        }
        limits::SPAWNS.check(node.items().count() as f64)?;
        Vec::read(node, reader).map(Self)
    }
}

record! {
    /// The particles that one particle leaves.
    Spawn {
        /// For `on_death` and `on_bounce`: how many are born each time.
        count: Option<u64>, range: NotNegative, also_called: ["amount"];

        /// For `while_alive`: child k, from 1, is born k / rate after its parent.
        rate: Option<f64>, range: Between(0.0, 1e6), unit: "particles a second";

        /// How they start, move and look.
        emitter: Required<ChildEmitter>;
    }
}

impl Spawn {
    /// Where it stands it needs the field called `name`, and not the other.
    fn check_amount<A, B>(&self, name: &str, needed: &Field<A>, other: &Field<B>, report: &Report) {
        if other.is_stated {
            let hint = "`on_death` and `on_bounce` take a `count`, and `while_alive` a `rate`";
            let error = Diagnostic::error(format!("this `Spawn` takes a `{name}`"));
            report.add(other.span, error.hint(hint));
        } else if !needed.is_stated {
            report.error(self.span(), format!("`Spawn` needs the field `{name}`"));
        }
    }
}

record! {
    /// The emitter in a `Spawn`. It has no times of birth, and is not an object.
    ChildEmitter as "Emitter" {
        ..particles: ParticleFields;

        /// Goes into its seed.
        name: String = "";

        /// Multiplies its colour by the `color` that its parent drew.
        inherit_color: bool = false;

        /// Can only be 0: the `Spawn` says how many are born.
        rate: f64 = 0;
    }
}

impl ChildEmitter {
    fn check(&self, report: &Report) {
        if *self.rate != 0.0 {
            let message = "a child emitter has no `rate`: its `Spawn` says how many are born";
            report.error(self.rate.span, message);
        }
    }
}
