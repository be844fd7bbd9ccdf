//! Charts, as SVG.

use jiff::ToSpan;
use jiff::civil::Date;
use maud::{Markup, html};

use super::words;
use crate::domain::{Setting, State, Time};
use crate::service::Progress;
use crate::store::Usage;

/// Evaluations a day, for `days` days up to `today`.
pub fn usage(usage: &[Usage], today: Date, days: i32) -> Markup {
    let sum =
        |day| (day, usage.iter().filter(|row| row.day == day).map(|row| row.hits).sum::<i64>());
    let sums: Vec<_> = (0..days).rev().map(|ago| sum(today.saturating_sub(ago.days()))).collect();
    let most = sums.iter().map(|(_, hits)| *hits).max().unwrap_or(0).max(1);
    html! {
        figure.usage {
            svg viewBox={ "0 0 " (sums.len() * 10) " 100" } preserveAspectRatio="none" role="img" aria-label="Evaluations a day" {
                @for (index, (day, hits)) in sums.iter().enumerate().filter(|(_, (_, hits))| *hits > 0) {
                    @let height = (hits * 100 / most).max(3);
                    rect x=(index * 10 + 1) y=(100 - height) width="8" height=(height) { title { (day) ": " (hits) } }
                }
            }
            figcaption { span { (sums[0].0) } span { "Evaluations a day, at most " (most) } span { "today" } }
        }
    }
}

/// The share that a rollout has over time, filled up to `now`.
pub fn rollout(setting: &Setting, now: Time) -> Markup {
    let State::Rolling { .. } = setting.state else { return html! {} };
    let (start, end) = (setting.since, setting.on_at());
    let at = |step: i64| Time(start.0 + (end.0 - start.0) * step / 100);
    let outline = |steps: i64| {
        let points =
            (0..steps).map(|step| format!("V{}h1", 100 - setting.phase(at(step)).percent()));
        format!("M0 100{}V100Z", points.collect::<String>())
    };
    let passed = (0..100).take_while(|&step| at(step) <= now).count() as i64;
    html! {
        figure.rollout {
            svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label={ (setting.phase(now).percent()) "% of units so far" } {
                path.rest d=(outline(100)) {}
                path d=(outline(passed)) {}
            }
            figcaption { span { (words::moment(start)) } span { (words::moment(end)) } }
        }
    }
}

/// How many of the units that a change concerns have it. `behind` links to the others.
pub fn arrival(Progress { known, concerned, arrived }: Progress, behind: &str) -> Markup {
    html! {
        @if concerned == 0 { small { @if known == 0 { "No unit has called." } @else { "No change concerns its " (words::units(known)) "." } } }
        @else {
            figure.arrival {
                svg viewBox={ "0 0 " (concerned) " 1" } preserveAspectRatio="none" role="img" aria-label={ (arrived) " of " (concerned) } {
                    rect.rest width=(concerned) height="1" {}
                    rect width=(arrived) height="1" {}
                }
                figcaption {
                    span { "On " (words::units(arrived)) }
                    @if arrived < concerned { a href=(behind) { (words::units(concerned - arrived)) " behind" } } @else { span { "none behind" } }
                }
            }
        }
    }
}
