//! The results as JUnit XML: a suite for each scene, and a test case for each shot.

use std::time::Duration;

use super::case::{Case, SceneRun, Verdict};
use super::markup::Text;
use super::summary::Summary;

/// What the test case of a scene that did not get to its shots is called. No shot can be so called.
const WHOLE_SCENE: &str = "<scene>";

pub(super) fn document(summary: &Summary) -> String {
    let totals = totals(summary.cases().map(|(_, case)| case), summary.took);
    let suites: String = summary.runs.iter().map(suite).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites name=\"sceneview\" {totals}>\n{suites}</testsuites>\n"
    )
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case>, took: Duration) -> String {
    let elements: Vec<_> = cases.map(element_of).collect();
    let count = |name| elements.iter().filter(|it| **it == Some(name)).count();
    format!(
        r#"tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        elements.len(),
        count("failure"),
        count("error"),
        took.as_secs_f64()
    )
}

/// The element that says what went wrong.
fn element_of(case: &Case) -> Option<&'static str> {
    match case.verdict {
        Verdict::Failed | Verdict::New => Some("failure"),
        Verdict::Error(_) => Some("error"),
        Verdict::Written | Verdict::Passed => None,
    }
}

fn suite(run: &SceneRun) -> String {
    let took = run.cases.iter().map(|case| case.took).sum();
    let totals = totals(run.cases.iter(), took);

    let mut xml = format!("  <testsuite name=\"{}\" {totals}>\n", Text(&run.label));
    xml.extend(run.cases.iter().map(|case| test_case(run, case)));
    if !run.messages.is_empty() {
        let messages = run.messages.join("\n");
        xml += &format!("    <system-err>{}</system-err>\n", Text(&messages));
    }
    xml + "  </testsuite>\n"
}

fn test_case(run: &SceneRun, case: &Case) -> String {
    let messages = case.messages.join("\n");
    let inside = match element_of(case) {
        // Some readers show only the attribute, and some only the text.
        Some(element) => format!(
            r#"<{element} type="{}" message="{}">{}</{element}>"#,
            case.verdict.word(),
            Text(&case.reason),
            Text(format!("{}\n{messages}", case.reason).trim_end()),
        ),
        None if messages.is_empty() => String::new(),
        None => format!("<system-err>{}</system-err>", Text(&messages)),
    };

    format!(
        "    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3}\">{inside}</testcase>\n",
        Text(&run.label),
        Text(case.shot.as_deref().unwrap_or(WHOLE_SCENE)),
        case.took.as_secs_f64()
    )
}
