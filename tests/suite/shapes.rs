//! Programs so tangled that passes give up on them. They must still be compiled rightly.

#[path = "../../benches/speed/shapes.rs"]
mod programs;

use lancet::{BuildOptions, Engine, Stage, Status, Target};

use self::programs::{INPUT, SHAPES};
use crate::common::{program, run};

/// Large enough to pass each of the optimiser's limits.
const SIZE: usize = 300;

#[test]
fn every_shape_does_the_same_at_every_level() {
    for shape in SHAPES {
        let text = (shape.write)(SIZE);
        let mut options = BuildOptions::default().memory(65_536);
        if !shape.file.ends_with(".mp") {
            options = options.target(Target::Rv32);
        }
        let mut outputs = Vec::new();
        for level in [0, 1, 2] {
            let program = program(shape.file, &text, &options.clone().level(level));
            let (output, outcome) = run(&program, Engine::Interpreter, INPUT);
            assert_eq!(outcome.status, Status::Halted(0), "{}", shape.file);
            outputs.push(output);
        }
        assert_eq!(outputs[1], outputs[0], "{} -O1", shape.file);
        assert_eq!(outputs[2], outputs[0], "{} -O2", shape.file);
    }
}

#[test]
fn ssa_form_is_given_up_only_when_it_would_be_huge() {
    let shape = SHAPES.iter().find(|each| each.file == "live_else_if.src");
    let write = shape.unwrap().write;
    let options = BuildOptions::default().level(2).stop_after(Stage::Passes);
    for (size, has_phis) in [(20, true), (SIZE, false)] {
        let build = lancet::build("a.src", write(size), &options);
        let listing = build.listing(Stage::Passes).unwrap().to_string();
        assert_eq!(listing.contains("phi"), has_phis, "size {size}");
    }
}
