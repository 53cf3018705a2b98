//! A checked program: each name is resolved, each variable has its cell, and each conversion is written out.
//!
//! The frame of a routine at depth k, with p parameters, is the course's:
//!
//! ```text
//! -1(Dk)  the result of a function      1(Dk) .. p(Dk)  the arguments; an address for `var`
//!  0(Dk)  the old Dk                    p+1(Dk)         the return slot, and after it the variables
//! ```

use super::tree::{Direction, Type};
use crate::ir::index::index_type;
use crate::lang::Node;
use crate::machine::umachine::Operation;
use crate::source::{Cell, Declaration, Declarations, Listing, Meaning, Source, Span};

index_type! {
    pub VariableId
}

index_type! {
    pub RoutineId
}

#[derive(Default)]
pub struct Program {
    /// The first is the program itself.
    pub routines: Vec<Routine>,
    pub variables: Vec<Variable>,
}

pub struct Routine {
    pub name: Span,
    /// All its text.
    pub span: Span,
    /// The routine that it is declared in.
    pub parent: RoutineId,
    pub depth: usize,
    pub parameters: Vec<VariableId>,
    pub result: Option<VariableId>,
    pub variable_count: usize,
    /// The statements, and the text from `begin` to `end`.
    pub body: Node<Vec<Statement>>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Span,
    pub of_type: Type,
    pub role: Role,
    pub routine: RoutineId,
    pub offset: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Variable,
    Parameter,
    /// A `var` parameter.
    Reference,
    Result,
}

pub type Statement = Node<StatementKind>;

pub enum StatementKind {
    Assign(VariableId, Expression),
    /// The terms of a call of a procedure.
    Call(Expression),
    Read(VariableId),
    Write {
        value: Expression,
        ends_line: bool,
    },
    If {
        arms: Vec<(Expression, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    While {
        condition: Expression,
        body: Vec<Statement>,
    },
    Repeat {
        body: Vec<Statement>,
        until: Expression,
    },
    For {
        counter: VariableId,
        first: Expression,
        direction: Direction,
        last: Expression,
        body: Vec<Statement>,
    },
}

/// In postfix order, which is the order of stack code.
pub type Expression = Vec<Node<Term>>;

pub enum Term {
    Constant(Constant),
    Variable(VariableId),
    Address(VariableId),
    Apply(Operation),
    /// Comes before the arguments.
    BeginCall(RoutineId),
    Call(RoutineId),
}

/// A boolean is the integer 0 or 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Integer(i32),
    Float(f32),
    String(String),
}

impl Program {
    /// The register that points at the frame of a variable's routine.
    pub fn display_of(&self, variable: &Variable) -> String {
        format!("D{}", self.routines[variable.routine].depth)
    }

    /// The operand that is a variable's value.
    pub fn operand_of(&self, variable: &Variable) -> String {
        format!(
            "{}{}({})",
            if variable.role == Role::Reference {
                "@"
            } else {
                ""
            },
            variable.offset,
            self.display_of(variable)
        )
    }

    fn cell_of(&self, variable: &Variable) -> Cell {
        Cell {
            display: self.routines[variable.routine].depth as u32,
            offset: variable.offset,
            is_parameter: matches!(variable.role, Role::Parameter | Role::Reference),
            is_reference: variable.role == Role::Reference,
            is_result: variable.role == Role::Result,
        }
    }

    pub fn declarations(&self, source: &Source) -> Declarations {
        let signature = |&Variable {
                             name,
                             of_type,
                             role,
                             ..
                         }: &Variable| {
            format!(
                "{}{}: {of_type}",
                if role == Role::Reference { "var " } else { "" },
                source.slice(name)
            )
        };
        let heading = |routine: &Routine| {
            let parameters: Vec<String> = routine
                .parameters
                .iter()
                .map(|&id| signature(&self.variables[id]))
                .collect();
            let list = if parameters.is_empty() {
                String::new()
            } else {
                format!("({})", parameters.join("; "))
            };
            match routine.result {
                Some(result) => {
                    format!(
                        "function {}{list}: {}",
                        source.slice(routine.name),
                        self.variables[result].of_type
                    )
                }
                None => format!("procedure {}{list}", source.slice(routine.name)),
            }
        };
        let declaration = |span: Span, scope: RoutineId, signature: String, meaning: Meaning| {
            let scope = (scope.index() > 0).then(|| self.routines[scope].span);
            Declaration {
                name: source.slice(span).to_owned(),
                span,
                scope,
                signature,
                meaning,
            }
        };
        let routines = self.routines.iter().skip(1).map(|routine| {
            // The saved display register and the parameters lie between.
            let result_below_slot = routine.result.map(|_| routine.parameters.len() as u32 + 2);
            let meaning = Meaning::Routine {
                extent: routine.span,
                body: routine.body.span,
                result_below_slot,
            };
            declaration(routine.name, routine.parent, heading(routine), meaning)
        });
        let variables = self.variables.iter().map(|variable| {
            let text = if variable.role == Role::Result {
                heading(&self.routines[variable.routine])
            } else {
                signature(variable)
            };
            declaration(
                variable.name,
                variable.routine,
                text,
                Meaning::Variable {
                    home: Some(self.operand_of(variable)),
                    cell: Some(self.cell_of(variable)),
                },
            )
        });
        Declarations {
            all: routines.chain(variables).collect(),
            ignores_case: true,
        }
    }

    /// What `--emit symbols` prints.
    pub fn symbols(&self, source: &Source) -> Listing {
        let name_of = |routine: RoutineId| source.slice(self.routines[routine].name).to_owned();
        let row = |name: Span, kind: &str, of_type: String, routine: RoutineId, place: String| {
            let (text, line) = (
                source.slice(name).to_owned(),
                source.line_number(name).to_string(),
            );
            (
                Some(name),
                [
                    text,
                    line,
                    kind.to_owned(),
                    of_type,
                    name_of(routine),
                    place,
                ],
            )
        };
        let mut rows = vec![(
            None,
            ["name", "line", "kind", "type", "declared in", "kept in"].map(String::from),
        )];
        for routine in self
            .routines
            .iter()
            .skip(1)
            .filter(|routine| routine.result.is_none())
        {
            rows.push(row(
                routine.name,
                "procedure",
                String::new(),
                routine.parent,
                String::new(),
            ));
        }
        for variable in &self.variables {
            let (kind, declared_in) = match variable.role {
                Role::Variable => ("variable", variable.routine),
                Role::Parameter => ("parameter", variable.routine),
                Role::Reference => ("var parameter", variable.routine),
                Role::Result => ("function", self.routines[variable.routine].parent),
            };
            rows.push(row(
                variable.name,
                kind,
                variable.of_type.to_string(),
                declared_in,
                self.operand_of(variable),
            ));
        }
        rows.sort_by_key(|&(span, _)| span);
        Listing::table(&rows)
    }
}
