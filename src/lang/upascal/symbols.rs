//! Describes the names of a checked program: as a table for `--emit symbols`, and as declarations
//! for the debugger and the editor.

use super::typed::{Program, Role, Routine, RoutineId, Variable};
use crate::source::{Cell, Declaration, Declarations, Listing, Meaning, Source, Span};

const HEADINGS: [&str; 6] = ["name", "line", "kind", "type", "declared in", "kept in"];

/// A line of the table of symbols.
struct Row {
    name: Span,
    kind: &'static str,
    of_type: String,
    declared_in: RoutineId,
    kept_in: String,
}

impl Program {
    /// What `--emit symbols` prints.
    pub fn symbols(&self, source: &Source) -> Listing {
        let mut rows = Vec::new();
        for routine in self.declared_routines() {
            // A function gets its row from the variable that holds its result.
            if routine.result.is_none() {
                rows.push(procedure_row(routine));
            }
        }
        for variable in &self.variables {
            rows.push(self.variable_row(variable));
        }
        rows.sort_by_key(|row| row.name);

        let mut table = vec![(None, HEADINGS.map(String::from))];
        for row in rows {
            let cells = [
                source.slice(row.name).to_owned(),
                source.line_number(row.name).to_string(),
                row.kind.to_owned(),
                row.of_type,
                source.slice(self.routines[row.declared_in].name).to_owned(),
                row.kept_in,
            ];
            table.push((Some(row.name), cells));
        }
        Listing::table(&table)
    }

    fn variable_row(&self, variable: &Variable) -> Row {
        let kind = match variable.role {
            Role::Variable => "variable",
            Role::Parameter => "parameter",
            Role::Reference => "var parameter",
            Role::Result => "function",
        };
        let declared_in = match variable.role {
            Role::Result => self.routines[variable.routine].parent,
            _ => variable.routine,
        };
        Row {
            name: variable.name,
            kind,
            of_type: variable.of_type.to_string(),
            declared_in,
            kept_in: self.operand_of(variable),
        }
    }

    pub fn declarations(&self, source: &Source) -> Declarations {
        let mut all = Vec::new();
        for routine in self.declared_routines() {
            all.push(self.routine_declaration(routine, source));
        }
        for variable in &self.variables {
            all.push(self.variable_declaration(variable, source));
        }
        Declarations {
            all,
            ignores_case: true,
        }
    }

    fn routine_declaration(&self, routine: &Routine, source: &Source) -> Declaration {
        // The saved display register and the parameters lie between the result and the slot.
        let result_below_slot = if routine.result.is_some() {
            Some(routine.parameters.len() as u32 + 2)
        } else {
            None
        };
        Declaration {
            name: source.slice(routine.name).to_owned(),
            span: routine.name,
            scope: self.scope_of(routine.parent),
            signature: self.heading(routine, source),
            meaning: Meaning::Routine {
                extent: routine.span,
                body: routine.body.span,
                result_below_slot,
            },
        }
    }

    fn variable_declaration(&self, variable: &Variable, source: &Source) -> Declaration {
        let signature = match variable.role {
            Role::Result => self.heading(&self.routines[variable.routine], source),
            _ => variable_signature(variable, source),
        };
        let cell = Cell {
            display: self.routines[variable.routine].depth as u32,
            offset: variable.offset,
            is_parameter: matches!(variable.role, Role::Parameter | Role::Reference),
            is_reference: variable.role == Role::Reference,
            is_result: variable.role == Role::Result,
        };
        Declaration {
            name: source.slice(variable.name).to_owned(),
            span: variable.name,
            scope: self.scope_of(variable.routine),
            signature,
            meaning: Meaning::Variable {
                home: Some(self.operand_of(variable)),
                cell: Some(cell),
            },
        }
    }

    /// All the routines but the program itself.
    fn declared_routines(&self) -> impl Iterator<Item = &Routine> {
        self.routines.iter().skip(1)
    }

    /// The text in which the names of a routine can be used. `None` is the whole file.
    fn scope_of(&self, routine: RoutineId) -> Option<Span> {
        if routine.index() == 0 {
            return None;
        }
        Some(self.routines[routine].span)
    }

    /// `function max(a: integer; b: integer): integer`
    fn heading(&self, routine: &Routine, source: &Source) -> String {
        let mut parameters = Vec::new();
        for &parameter in &routine.parameters {
            parameters.push(variable_signature(&self.variables[parameter], source));
        }
        let list = if parameters.is_empty() {
            String::new()
        } else {
            format!("({})", parameters.join("; "))
        };

        let name = source.slice(routine.name);
        match routine.result {
            Some(result) => format!("function {name}{list}: {}", self.variables[result].of_type),
            None => format!("procedure {name}{list}"),
        }
    }
}

fn procedure_row(procedure: &Routine) -> Row {
    Row {
        name: procedure.name,
        kind: "procedure",
        of_type: String::new(),
        declared_in: procedure.parent,
        kept_in: String::new(),
    }
}

/// `total: integer`, or `var total: integer`.
fn variable_signature(variable: &Variable, source: &Source) -> String {
    let name = source.slice(variable.name);
    match variable.role {
        Role::Reference => format!("var {name}: {}", variable.of_type),
        _ => format!("{name}: {}", variable.of_type),
    }
}
