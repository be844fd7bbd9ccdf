//! Evaluations a day, as bars.

use jiff::ToSpan;
use jiff::civil::Date;
use maud::{Markup, html};

use crate::store::Usage;

/// The sum for each of `days` days up to `today`.
pub fn daily<'a>(
    usage: impl IntoIterator<Item = &'a Usage>,
    today: Date,
    days: i32,
) -> Vec<(Date, i64)> {
    let mut sums: Vec<_> =
        (0..days).rev().map(|ago| (today.saturating_sub(ago.days()), 0)).collect();
    for row in usage {
        sums.iter_mut().filter(|(day, _)| *day == row.day).for_each(|(_, sum)| *sum += row.hits);
    }
    sums
}

pub fn bars(sums: &[(Date, i64)]) -> Markup {
    let most = sums.iter().map(|(_, hits)| *hits).max().unwrap_or(0).max(1);
    let total: i64 = sums.iter().map(|(_, hits)| hits).sum();
    html! {
        svg.chart viewBox={ "0 0 " (sums.len() * 10) " 100" } preserveAspectRatio="none" role="img"
            aria-label={ (total) " evaluations in " (sums.len()) " days" } {
            @for (index, (day, hits)) in sums.iter().enumerate().filter(|(_, (_, hits))| *hits > 0) {
                @let height = (hits * 100 / most).max(3);
                rect x=(index * 10 + 1) y=(100 - height) width="8" height=(height) { title { (day) ": " (hits) } }
            }
        }
    }
}

/// [`bars`] with their scale and dates.
pub fn figure(sums: &[(Date, i64)]) -> Markup {
    let most = sums.iter().map(|(_, hits)| *hits).max().unwrap_or(0);
    html! {
        figure {
            (bars(sums))
            figcaption {
                span { (sums[0].0) }
                span { "Evaluations a day in all environments, at most " (most) }
                span { "today" }
            }
        }
    }
}
