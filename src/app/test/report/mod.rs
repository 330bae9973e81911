//! The results as one HTML page, which holds its pictures, style and script.
//!
//! All that it says is in the markup. The script adds only the wipe and the zoom, so the page can
//! still be read where a server forbids scripts.

use super::Options;
use super::case::{Case, Pictures, SceneRun, Verdict};
use super::markup::Text;
use super::scene_file::label_of;
use super::summary::Summary;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("script.js");

/// Of the pictures in one page. A new driver can fail every shot, and the page must still open.
const MOST_BYTES: usize = 200 << 20;

/// The bytes that are left for pictures.
pub(super) struct Room(usize);

impl Room {
    pub fn new(options: &Options) -> Self {
        Self(if options.report.is_some() {
            MOST_BYTES
        } else {
            0
        })
    }

    pub fn keep_what_fits(&mut self, run: &mut SceneRun) {
        for case in &mut run.cases {
            let pictures = case.pictures.iter().flat_map(Pictures::named);
            let bytes = pictures.map(|(_, png)| png.base64.len()).sum();
            match self.0.checked_sub(bytes) {
                Some(left) => self.0 = left,
                None => case.pictures = None,
            }
        }
    }
}

pub(super) fn page(summary: &Summary) -> String {
    let counts = summary.counts();
    let title: Vec<&str> = counts.iter().map(|(_, count)| count.as_str()).collect();

    // Every other piece is the name of a slot. What fills one is never searched for more.
    let mut page = String::new();
    for (number, piece) in PAGE.split("@@").enumerate() {
        match piece {
            _ if number % 2 == 0 => page += piece,
            "title" => page += &title.join(", "),
            "style" => page += &format!("<style>\n{STYLE}</style>"),
            "script" => page += &format!("<script type=\"module\">\n{SCRIPT}</script>"),
            "summary" => page += &header(summary),
            "cases" => page += &cases(summary),
            _ => unreachable!("page.html has no slot `{piece}`"),
        }
    }
    page
}

fn badge(word: &str, text: &str) -> String {
    format!(r#"<span class="badge {word}">{text}</span>"#)
}

fn header(summary: &Summary) -> String {
    let counts = summary.counts().into_iter();
    let badges: String = counts.map(|(word, count)| badge(word, &count)).collect();
    let extent = summary.extent();

    let mut html = format!("<p class=\"counts\">{badges}<span>{extent}</span></p>\n");
    for (purpose, command) in summary.next_steps() {
        let command = Text(&command);
        html += &format!("<p class=\"step\">{purpose}: <code>{command}</code></p>\n");
    }
    html
}

fn cases(summary: &Summary) -> String {
    let mut cases: Vec<_> = summary.cases().collect();
    cases.sort_by_key(|(_, case)| case.verdict);

    let mut html = String::new();
    let mut passed = Vec::new();
    let mut warnings = Vec::new();
    for (run, case) in cases {
        if case.verdict == Verdict::Passed {
            passed.push(run.label_of(case));
            warnings.extend_from_slice(&case.messages);
        } else {
            html += &card(run, case);
        }
    }

    let obsolete = summary.obsolete;
    warnings.extend(summary.runs.iter().flat_map(|run| run.messages.clone()));
    warnings.extend(obsolete.warnings.iter().map(ToString::to_string));
    let labels = |paths: &[std::path::PathBuf]| paths.iter().map(|it| label_of(it)).collect();

    html += &list("Messages", warnings, true);
    html += &list("Obsolete references", labels(&obsolete.references), true);
    html += &list("Pruned references", labels(&obsolete.pruned), true);
    let is_alone = html.is_empty();
    html + &list("Passed", passed, is_alone)
}

fn list(heading: &str, items: Vec<String>, is_open: bool) -> String {
    if items.is_empty() {
        return String::new();
    }

    let open = if is_open { " open" } else { "" };
    let mut html = format!(
        "<details{open}><summary>{heading} ({})</summary><ul>\n",
        items.len()
    );
    html.extend(
        items
            .iter()
            .map(|item| format!("<li>{}</li>\n", Text(item))),
    );
    html + "</ul></details>\n"
}

fn card(run: &SceneRun, case: &Case) -> String {
    let word = case.verdict.word();
    let mut html = format!(
        "<article>\n<header>{}<h2>{}</h2><p>{}</p></header>\n",
        badge(word, word),
        Text(&run.label_of(case)),
        Text(&case.reason)
    );
    for message in &case.messages {
        html += &format!("<pre>{}</pre>\n", Text(message));
    }

    match &case.pictures {
        Some(pictures) => html += &figures(pictures),
        None if matches!(case.verdict, Verdict::Error(_)) => {}
        None => {
            html += "<p>The page has no room for more pictures. Use --filter to see these.</p>\n"
        }
    }
    html + "</article>\n"
}

/// Each picture lies at the top left of a sheet that would hold any of them, so that pictures of
/// different sizes have one scale.
fn figures(pictures: &Pictures) -> String {
    let (width, height) = pictures
        .difference
        .as_ref()
        .unwrap_or(&pictures.result)
        .size;
    let [x, y] = pictures.focus.unwrap_or([width / 2, height / 2]);

    let mut html = format!(
        "<div class=\"pictures\" style=\"--width: {width}; --height: {height}\" \
         data-focus-x=\"{x}\" data-focus-y=\"{y}\">\n"
    );
    for (name, png) in pictures.named() {
        let (width, height) = png.size;
        html += &format!(
            "<figure class=\"{name}\"><figcaption>{name} <small>{width}×{height}</small></figcaption>\
             <div class=\"pane\"><div class=\"sheet\"><img alt=\"{name}\" loading=\"lazy\" \
             style=\"--own-width: {width}\" src=\"data:image/png;base64,{}\"></div></div></figure>\n",
            png.base64
        );
    }
    html + "</div>\n"
}
