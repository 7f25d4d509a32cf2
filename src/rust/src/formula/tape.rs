//! The nodes that some results need, run on one amount or on blocks of them.

use super::graph::{Graph, Id};
use super::op::Op;
use crate::runtime::simd::dispatch;
use crate::special::lanes::{exp, exp_m1, limit, ln, ln_1p};
use std::cell::RefCell;

/// A few dozen registers of this length stay in the fastest cache.
const BLOCK: usize = 64;
/// Up to this many amounts, vector loops gain nothing.
const FEW: usize = 2;

#[derive(Clone, Copy)]
struct Step {
    op: Op,
    arguments: [u32; 3],
    target: u32,
}

pub struct Tape {
    /// Every value has a slot. The constants come first, then the parameters and the input.
    constants: Vec<f64>,
    slots: usize,
    /// The steps that depend on the parameters alone, and then the others.
    steps: Vec<Step>,
    uniform: usize,
    results: Vec<usize>,
    blocks: Blocks,
}

/// The steps that depend on the amount, between registers. The first register holds the input.
#[derive(Default)]
struct Blocks {
    /// The slots whose values fill the next registers.
    filled: Vec<usize>,
    steps: Vec<Step>,
    results: Vec<usize>,
    registers: usize,
}

#[derive(Default)]
struct Scratch {
    slots: Vec<f64>,
    registers: Vec<Vec<f64>>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl Blocks {
    /// A register is used again once its value has been read for the last time.
    fn new(steps: &[Step], results: &[usize], input: usize, slots: usize) -> Self {
        let reads = |step: &Step| step.arguments.map(|slot| slot as usize).into_iter().take(step.op.arity());
        let mut last_read = vec![None; slots];
        steps.iter().enumerate().for_each(|(time, step)| reads(step).for_each(|slot| last_read[slot] = Some(time)));
        results.iter().for_each(|&slot| last_read[slot] = Some(steps.len()));
        let first_varying = steps.first().map_or(slots, |step| step.target as usize);
        let filled: Vec<usize> =
            (0..first_varying).filter(|&slot| slot != input && last_read[slot].is_some()).collect();
        let (mut register, mut spare) = (vec![0; slots], Vec::new());
        filled.iter().zip(1..).for_each(|(&slot, place)| register[slot] = place);
        let mut blocks = Self { registers: 1 + filled.len(), filled, ..Self::default() };
        for (time, step) in steps.iter().enumerate() {
            let target = spare.pop().unwrap_or(blocks.registers as u32);
            blocks.registers = blocks.registers.max(target as usize + 1);
            register[step.target as usize] = target;
            blocks.steps.push(Step { arguments: step.arguments.map(|slot| register[slot as usize]), target, ..*step });
            for slot in reads(step).filter(|&slot| slot >= first_varying) {
                spare.extend(last_read[slot].take_if(|last| *last == time).map(|_| register[slot]));
            }
        }
        Self { results: results.iter().map(|&slot| register[slot] as usize).collect(), ..blocks }
    }
}

impl Tape {
    pub fn new(graph: &Graph, results: &[Id], parameters: usize) -> Self {
        let (needed, mut slot_of) = (graph.needed(results), vec![0; graph.nodes.len()]);
        let mut constants = Vec::new();
        for (id, value) in needed.iter().filter_map(|&id| Some((id, graph.value(id)?))) {
            slot_of[id] = constants.len();
            constants.push(value);
        }
        let input = constants.len() + parameters;
        let (mut steps, mut uniform) = (Vec::new(), 0);
        for varies in [false, true] {
            uniform = steps.len();
            for (id, node) in needed.iter().map(|&id| (id, graph.nodes[id])).filter(|(_, node)| node.varies == varies) {
                slot_of[id] = match node.op {
                    Op::Constant(_) => continue,
                    Op::Parameter(index) => constants.len() + index,
                    Op::Input => input,
                    op => {
                        let target = input + 1 + steps.len();
                        steps.push(Step {
                            op,
                            arguments: node.arguments.map(|own| slot_of[own] as u32),
                            target: target as u32,
                        });
                        target
                    }
                };
            }
        }
        let (results, slots): (Vec<usize>, _) =
            (results.iter().map(|&id| slot_of[id]).collect(), input + 1 + steps.len());
        Self {
            blocks: Blocks::new(&steps[uniform..], &results, input, slots),
            constants,
            slots,
            steps,
            uniform,
            results,
        }
    }

    /// Fills one row for each result, with a column for each input.
    pub fn run(&self, parameters: &[f64], inputs: &[f64], rows: &mut [f64]) {
        SCRATCH.with_borrow_mut(|Scratch { slots, registers }| {
            slots.resize(slots.len().max(self.slots), 0.0);
            let input = self.constants.len() + parameters.len();
            slots[..self.constants.len()].copy_from_slice(&self.constants);
            slots[self.constants.len()..input].copy_from_slice(parameters);
            run_steps(&self.steps[..self.uniform], slots);
            if inputs.len() > FEW {
                registers.resize_with(registers.len().max(self.blocks.registers), || vec![0.0; BLOCK]);
                return run_blocks(&self.blocks, slots, registers, inputs, rows);
            }
            for (column, &value) in inputs.iter().enumerate() {
                slots[input] = value;
                run_steps(&self.steps[self.uniform..], slots);
                self.results
                    .iter()
                    .enumerate()
                    .for_each(|(row, &slot)| rows[row * inputs.len() + column] = slots[slot]);
            }
        });
    }
}

fn run_steps(steps: &[Step], slots: &mut [f64]) {
    for &Step { op, arguments: [a, b, c], target } in steps {
        slots[target as usize] = op.apply([slots[a as usize], slots[b as usize], slots[c as usize]]);
    }
}

dispatch! {
    fn run_blocks(blocks: &Blocks, slots: &[f64], registers: &mut [Vec<f64>], inputs: &[f64], rows: &mut [f64]) = lane_blocks
}

#[inline(always)]
fn lane_blocks<const FMA: bool>(
    blocks: &Blocks,
    slots: &[f64],
    registers: &mut [Vec<f64>],
    inputs: &[f64],
    rows: &mut [f64],
) {
    // Repeating an input fills the last vector, which is quicker than a scalar remainder.
    let padded = |count: usize| count.next_multiple_of(4).min(BLOCK);
    for (register, &slot) in registers[1..].iter_mut().zip(&blocks.filled) {
        register[..padded(inputs.len())].fill(slots[slot]);
    }
    for (number, block) in inputs.chunks(BLOCK).enumerate() {
        let count = padded(block.len());
        registers[0][..block.len()].copy_from_slice(block);
        registers[0][block.len()..count].fill(block[0]);
        for step in &blocks.steps {
            let mut target = std::mem::take(&mut registers[step.target as usize]);
            let read =
                |argument: usize| &registers[step.arguments[argument.min(step.op.arity() - 1)] as usize][..count];
            lane_step::<FMA>(step.op, [read(0), read(1), read(2)], &mut target[..count]);
            registers[step.target as usize] = target;
        }
        for (row, &register) in rows.chunks_mut(inputs.len()).zip(&blocks.results) {
            row[number * BLOCK..][..block.len()].copy_from_slice(&registers[register][..block.len()]);
        }
    }
}

#[inline(always)]
fn lane_step<const FMA: bool>(op: Op, [first, second, third]: [&[f64]; 3], target: &mut [f64]) {
    let count = target.len();
    let (first, second, third) = (&first[..count], &second[..count], &third[..count]);
    macro_rules! exactly {
        ($op:expr) => {
            for i in 0..count {
                target[i] = $op.apply([first[i], second[i], third[i]]);
            }
        };
    }
    // The vector functions give NaN outside their ranges, and the scalar ones then take over.
    macro_rules! mostly {
        ($(|$a:ident, $so_far:pat_param| $formula:expr),*) => {{
            $(for i in 0..count {
                let ($a, $so_far) = (first[i], target[i]);
                target[i] = $formula;
            })*
            if target.iter().fold(false, |any, value| any | value.is_nan()) {
                (0..count).for_each(|i| if target[i].is_nan() { target[i] = op.apply([first[i], 0.0, 0.0]) });
            }
        }};
    }
    match op {
        Op::Add => exactly!(Op::Add),
        Op::Sub => exactly!(Op::Sub),
        Op::Mul => exactly!(Op::Mul),
        Op::Div => exactly!(Op::Div),
        Op::Neg => exactly!(Op::Neg),
        Op::Abs => exactly!(Op::Abs),
        Op::Sign => exactly!(Op::Sign),
        Op::Less => exactly!(Op::Less),
        Op::Select => exactly!(Op::Select),
        Op::Sqrt => mostly!(|a, _| a.sqrt()),
        Op::Exp => mostly!(|a, _| exp::<FMA>(a)),
        Op::Expm1 => mostly!(|a, _| exp_m1::<FMA>(a)),
        Op::Ln => mostly!(|a, _| ln::<FMA>(a)),
        Op::Ln1p => mostly!(|a, _| ln_1p::<FMA>(a)),
        Op::Softplus => {
            mostly!(|a, _| exp::<FMA>(-a.abs()), |a, odds| limit(a, 0.0, f64::INFINITY) + ln_1p::<FMA>(odds))
        }
        Op::Logistic => mostly!(|a, _| exp::<FMA>(-a.abs()), |a, odds| if a < 0.0 { odds } else { 1.0 } / (1.0 + odds)),
        // log(1 − e^−t) = −log(1 + 1/(e^t − 1)), which keeps its digits for every t.
        Op::LnAbsExpm1 => {
            mostly!(|a, _| 1.0 / exp_m1::<FMA>(a.abs()), |a, odds| limit(a, 0.0, f64::INFINITY) - ln_1p::<FMA>(odds));
        }
        _ => exactly!(op),
    }
}
