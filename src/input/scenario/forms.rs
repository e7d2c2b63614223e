//! How a scenario's values are written, and which of them mean nothing.

use std::ops::RangeInclusive;

use icnplan_icn::{Horizon, MaxLoad};

use super::{Budget, Peaks, Quota, UpgradePrice};
use crate::input::logs::Log;
use crate::input::quantity::{self, Measure};
use crate::keys::{Form, Kind, Parser};
use crate::text::{option, setting};

/// Past this exponent the first chunk has all the demand, to the last bit.
const MAX_ALPHA: f64 = 100.0;

pub(super) const MONEY: Form<f64> =
    amount("MONEY", |text| measured(Measure::Money, text)).checked(|name, &it| no_amount(name, it));

pub(super) const BUDGET: Form<Budget> = Form::parsed(Kind::Amount, "MONEY|Nx")
    .checked(|name, budget: &Budget| no_amount(name, budget.money(1.0)));

pub(super) const UPGRADE_PRICE: Form<UpgradePrice> = Form::parsed(Kind::Amount, "MONEY|Nx")
    .checked(|name, price: &UpgradePrice| no_amount(name, price.money(1.0)));

pub(super) const CAPACITY: Form<f64> = amount("RATE", |text| measured(Measure::Capacity, text))
    .checked(|name, &rate| no_amount(name, rate).filter(|_| rate != f64::INFINITY));

pub(super) const GROWTH: Form<f64> = amount("FACTOR", |text| measured(Measure::Plain, text))
    .checked(|name, &factor| {
        let zero = || format!("{} must be above 0; 1 leaves demand as it is", option(name));
        no_amount(name, factor).or_else(|| (factor == 0.0).then(zero))
    });

pub(super) const ALPHA: Form<f64> =
    amount("ALPHA", |text| measured(Measure::Plain, text)).checked(|name, &alpha| {
        let steep = || format!("{} must be at most {MAX_ALPHA}", option(name));
        no_amount(name, alpha).or_else(|| (alpha > MAX_ALPHA).then(steep))
    });

pub(super) const QUOTA: Form<Quota> = Form::parsed(Kind::Quota, "N[:ROUTER,...]");

pub(super) const LOG: Form<Log> = Form::new(
    Kind::Log,
    "[ROUTER=]FILE",
    Parser::Path(
        |text, folder| Log::within(folder, &text.to_string_lossy()),
        // A folder that cannot be listed is refused when it is read.
        |log| [vec![log.path.clone()], log.files().unwrap_or_default()].concat(),
    ),
);

pub(super) const PEAKS: Form<Peaks> = Form::new(
    Kind::Table,
    "FILE.csv|hourly",
    Parser::Path(
        |text, folder| match text.eq_ignore_ascii_case("hourly") {
            true => Peaks::Hourly,
            false => Peaks::Table(folder.join(text)),
        },
        |peaks| Vec::from_iter(peaks.path().map(Into::into)),
    ),
);

pub(super) const SHARE: Form<f64> = amount("SHARE", share).checked(|name, &it| {
    (!(0.0..=1.0).contains(&it)).then(|| format!("{} must be from 0 to 100%", option(name)))
});

pub(super) const MAX_LOAD: Form<MaxLoad> =
    Form::new(Kind::Shares, "SHARE[,SHARE]", Parser::Text(max_load));

pub(super) const LIBRARY: Form<f64> =
    amount("SIZE", |text| measured(Measure::Size, text)).checked(|name, size| {
        (!(1.0..=1e15).contains(size))
            .then(|| format!("{} must be from 1 GB to 1e15 GB", option(name)))
    });

pub(super) const YEARS: Form<RangeInclusive<u32>> =
    Form::new(Kind::Years, "FIRST-LAST", Parser::Text(years));

pub(super) const YEARLY_GROWTH: Form<f64> = amount("SHARE", |text| {
    let growth = measured(Measure::Change, text)?;
    quantity::yearly_growth(growth, text.ends_with(|it: char| !it.is_ascii_digit()))
        .map_err(|it| format!("it {it}"))
});

pub(super) const CURRENCY: Form<String> =
    Form::parsed(Kind::Text, "NAME").checked(|name, text: &String| {
        let is_name =
            (1..=12).contains(&text.trim().chars().count()) && !text.contains(char::is_control);
        (!is_name).then(|| format!("{} must be a short name, such as EUR", option(name)))
    });

fn years(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    let [Ok(first), Ok(last)] = [first, last].map(|year| year.trim().parse::<u32>()) else {
        return Err("write the first year and the last, as in 2027-2031".to_owned());
    };
    match last.checked_sub(first) {
        None => {
            Err("the last year is before the first; write both in full, as in 2027-2031".to_owned())
        }
        Some(Horizon::MOST_YEARS..) => Err(format!("it has over {} years", Horizon::MOST_YEARS)),
        Some(_) => Ok(first..=last),
    }
}

fn share(text: &str) -> Result<f64, String> {
    let share = measured(Measure::Ratio, text)?;
    if share <= 1.0 {
        Ok(share)
    } else {
        Err("it is over 100%; write 0.6 or 60%, or the like".to_owned())
    }
}

fn max_load(text: &str) -> Result<MaxLoad, String> {
    let (normal, failed) = text.split_once(',').unwrap_or((text, text));
    match [share(normal)?, share(failed)?] {
        [0.0, _] | [_, 0.0] => Err("it must be above 0".to_owned()),
        [normal, failed] => Ok(MaxLoad::new(normal, failed)),
    }
}

const fn amount(placeholder: &'static str, parse: fn(&str) -> Result<f64, String>) -> Form<f64> {
    Form::new(Kind::Amount, placeholder, Parser::Text(parse))
}

fn measured(measure: Measure, text: &str) -> Result<f64, String> {
    measure.parse(text).map_err(|fault| format!("it {fault}"))
}

fn no_amount(name: &str, value: f64) -> Option<String> {
    let fault = quantity::amount(value).err()?;
    Some(format!("{} {fault}", setting(name, format_args!("{value:?}"))))
}
