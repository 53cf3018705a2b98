//! Report cards as people and other tools read them: a table, a grid for a class, JSON, and marks for the page.

use serde_json::{Value, json};

use super::findings::Finding;
use crate::grade::fuzz::Diagnosis;
use crate::grade::fuzz::card::{Row, Verdict};
use crate::grade::marks::{Class, Mark, Problem, Sheet};
use crate::grade::reports::spreadsheet::in_one_line;
use crate::source::{Listing, hints};

/// So many submissions stand side by side in one grid.
const GRID_WIDTH: usize = 25;

/// All that was found out about one compiler.
pub struct Card {
    pub name: String,
    pub diagnosis: Diagnosis,
    /// One for each cause.
    pub findings: Vec<Finding>,
    pub calls: u64,
    /// Why the compiler could not be tried at all.
    pub failure: Option<Problem>,
}

impl Card {
    pub fn table(&self) -> String {
        let mut text = String::new();
        let mut group = "";
        for row in &self.diagnosis.rows {
            if row.group != group {
                group = &row.group;
                text += &format!("{group}\n");
            }
            let verdict = match row.verdict {
                Verdict::Wrong | Verdict::Refused => row.verdict.word().to_uppercase(),
                Verdict::Right | Verdict::NotTried => row.verdict.word().to_owned(),
            };
            let remark = if row.remark.is_empty() {
                String::new()
            } else {
                format!(" ({})", row.remark)
            };
            text += &format!("  {verdict:9}  {}{remark}\n", row.name);
        }
        if text.is_empty() { text } else { text + "\n" }
    }

    pub fn stories(&self) -> String {
        let mut text = String::new();
        for (cause, finding) in self.diagnosis.causes.iter().zip(&self.findings) {
            text += &format!(
                "FOUND {}\n{}\n{}\n",
                finding.path.display(),
                cause.title,
                finding.story
            );
        }
        text
    }

    pub fn totals(&self) -> String {
        let tally = &self.diagnosis.tally;
        let mut text = String::new();
        if !self.diagnosis.rows.is_empty() {
            let verdicts = [
                Verdict::Right,
                Verdict::Wrong,
                Verdict::Refused,
                Verdict::NotTried,
            ];
            let counts =
                verdicts.map(|verdict| format!("{} {}", self.count(verdict), verdict.word()));
            text += &format!(
                "{}: {}\n",
                hints::counted(self.diagnosis.rows.len(), "construct"),
                counts.join(", ")
            );
        }
        text += &format!("{} of the compiler\n", hints::counted(self.calls, "call"));
        if tally.unexamined > 0 {
            text += &format!(
                "{} not examined, as probably of the bugs above\n",
                hints::counted(tally.unexamined, "failure")
            );
        }
        text += &format!(
            "{} tried, {} failed",
            hints::counted(tally.tried, "program"),
            tally.failed
        );
        if !self.findings.is_empty() {
            text += &format!(
                "; {} saved for `lancet test`",
                hints::counted(self.findings.len(), "case")
            );
        }
        text + "\n"
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.diagnosis
            .rows
            .iter()
            .filter(|row| row.verdict == verdict)
            .count()
    }

    pub fn json(&self) -> Value {
        let mut constructs = Vec::new();
        for row in &self.diagnosis.rows {
            constructs.push(json!({
                "group": row.group,
                "name": row.name,
                "verdict": row.verdict.word().replace(' ', "-"),
                "remark": row.remark,
                "finding": row.cause,
            }));
        }
        let mut findings = Vec::new();
        for (cause, finding) in self.diagnosis.causes.iter().zip(&self.findings) {
            findings.push(json!({
                "title": cause.title,
                "case": finding.path.display().to_string(),
                "problem": cause.failure.problem.class.name(),
                "only_on_overflow": cause.failure.needs_overflow,
                "program": cause.failure.text,
                "input": cause.failure.trial.as_ref().map(|trial| &trial.input),
                "message": finding.story,
            }));
        }
        let tally = &self.diagnosis.tally;
        json!({
            "name": self.name,
            "constructs": constructs,
            "findings": findings,
            "programs": {"tried": tally.tried, "failed": tally.failed, "not_examined": tally.unexamined},
            "calls": self.calls,
            "set_up_failure": self.failure.as_ref().map(|failure| &failure.message),
        })
    }

    /// The card as marks, with one more for the random programs. `evidence` has a number for each cause.
    pub fn sheet(&self, evidence: &[Option<usize>]) -> Sheet {
        let mut marks: Vec<Mark> = self
            .diagnosis
            .rows
            .iter()
            .map(|row| self.mark_of(row, evidence))
            .collect();
        let mut random = Mark::new("random programs".to_owned(), 1.0);
        let stories: Vec<&str> = self
            .causes_off_the_card()
            .map(|cause| self.findings[cause].story.as_str())
            .collect();
        if let Some(first) = self.causes_off_the_card().next() {
            random.problem = Some(
                self.diagnosis.causes[first]
                    .failure
                    .problem
                    .class
                    .because(stories.join("\n")),
            );
            random.evidence = evidence[first];
        } else if self.diagnosis.tally.tried == 0 {
            random.problem = Some(Class::NotRun.because("none was tried"));
        }
        marks.push(random);
        Sheet {
            name: self.name.clone(),
            marks,
            set_up_failure: self.failure.clone(),
        }
    }

    fn causes_off_the_card(&self) -> impl Iterator<Item = usize> {
        (0..self.findings.len()).filter(|&cause| {
            self.diagnosis
                .rows
                .iter()
                .all(|row| row.cause != Some(cause))
        })
    }

    fn mark_of(&self, row: &Row, evidence: &[Option<usize>]) -> Mark {
        let mut mark = Mark::new(row.name.clone(), 1.0);
        if let Some(cause) = row.cause {
            let story = format!("{}\n{}", row.remark, self.findings[cause].story);
            let own_class = self.diagnosis.causes[cause].failure.problem.class;
            let class = if row.verdict == Verdict::Refused {
                Class::Refused
            } else {
                own_class
            };
            mark.problem = Some(class.because(story.trim_start_matches('\n')));
            mark.evidence = evidence[cause];
        } else if row.verdict == Verdict::NotTried {
            mark.problem = Some(Class::NotRun.because(&row.remark));
        }
        mark
    }
}

/// A row for each construct and a column for each submission, and then who each column is.
pub fn grid(cards: &[Card]) -> String {
    let mut text = String::new();
    let width = cards[0]
        .diagnosis
        .rows
        .iter()
        .map(|row| row.name.chars().count())
        .max()
        .unwrap_or(0);
    for (part, some) in cards.chunks(GRID_WIDTH).enumerate() {
        let numbers: String = (1..=some.len())
            .map(|place| format!("{:4}", part * GRID_WIDTH + place))
            .collect();
        let mut group = "";
        for (place, row) in some[0].diagnosis.rows.iter().enumerate() {
            if row.group != group {
                group = &row.group;
                text += &format!("{group:width$}  {numbers}\n");
            }
            let signs: String = some
                .iter()
                .map(|card| format!("{:>4}", sign(card.diagnosis.rows[place].verdict)))
                .collect();
            text += &format!("  {:width$}{signs}\n", row.name);
        }
    }
    text += "\n. right   X wrong   R refused   - not tried\n\n";
    let mut rows = vec![(
        None,
        [
            "",
            "submission",
            "right",
            "wrong",
            "refused",
            "not tried",
            "cases",
            "calls",
        ]
        .map(String::from),
    )];
    for (place, card) in cards.iter().enumerate() {
        let [right, wrong, refused, not_tried] = [
            Verdict::Right,
            Verdict::Wrong,
            Verdict::Refused,
            Verdict::NotTried,
        ]
        .map(|verdict| card.count(verdict).to_string());
        let cases = card.findings.len().to_string();
        rows.push((
            None,
            [
                (place + 1).to_string(),
                in_one_line(&card.name),
                right,
                wrong,
                refused,
                not_tried,
                cases,
                card.calls.to_string(),
            ],
        ));
    }
    text += Listing::table(&rows).text();
    for card in cards {
        if let Some(failure) = &card.failure {
            text += &format!(
                "{} was not tried: {}\n",
                in_one_line(&card.name),
                failure.in_one_line()
            );
        }
    }
    text
}

fn sign(verdict: Verdict) -> char {
    match verdict {
        Verdict::Right => '.',
        Verdict::Wrong => 'X',
        Verdict::Refused => 'R',
        Verdict::NotTried => '-',
    }
}
