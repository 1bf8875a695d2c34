//! Walking and freeing expressions without recursion, since a long sum is a deep tree.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

/// Up to here an expression is freed by recursion, which is quicker.
const SAFE_DEPTH: u32 = 64;

pub(crate) trait Expression: Clone {
    type Node;
    /// Any node without operands.
    const LEAF: Self::Node;

    fn node(&self) -> &Rc<Self::Node>;

    fn node_mut(&mut self) -> &mut Rc<Self::Node>;

    /// Those of its own type.
    fn operands(&self) -> Vec<Self>;

    fn identity(&self) -> *const Self::Node {
        Rc::as_ptr(self.node())
    }

    /// Itself and all below it that are not `known`, each once and after its operands.
    fn unknown_parts(&self, known: impl Fn(*const Self::Node) -> bool) -> Vec<Self> {
        if known(self.identity()) {
            return Vec::new();
        }
        let (mut parts, mut seen, mut stack) =
            (Vec::new(), FxHashSet::default(), vec![(self.clone(), false)]);
        while let Some((part, is_ready)) = stack.pop() {
            if is_ready {
                parts.push(part);
            } else if !known(part.identity()) && seen.insert(part.identity()) {
                let operands = part.operands();
                stack.push((part, true));
                stack.extend(operands.into_iter().rev().map(|operand| (operand, false)));
            }
        }
        parts
    }

    /// Frees all that it alone holds.
    fn dismantle(&mut self) {
        thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });
        let Some(node) = Rc::get_mut(self.node_mut()) else { return };
        if DEPTH.get() < SAFE_DEPTH {
            DEPTH.set(DEPTH.get() + 1);
            *node = Self::LEAF;
            return DEPTH.set(DEPTH.get() - 1);
        }
        let detach = |part: &mut Self| {
            let operands =
                if Rc::strong_count(part.node()) == 1 { part.operands() } else { Vec::new() };
            if let Some(node) = Rc::get_mut(part.node_mut()) {
                *node = Self::LEAF;
            }
            operands
        };
        let mut orphans = detach(self);
        while let Some(mut orphan) = orphans.pop() {
            orphans.extend(detach(&mut orphan));
        }
    }
}
