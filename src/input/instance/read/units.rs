//! The keys of an instance file for what comes in whole units.

use icnplan_icn::{Appliance, Module};

use super::Reader;
use crate::input::json::{Shape, Value};
use crate::input::quantity;
use crate::text::quoted;

const MODULE: Shape<3> =
    Shape { what: "a module", keys: ["link", "capacity", "price"], required: 3 };
const APPLIANCE: Shape<5> = Shape {
    what: "an appliance",
    keys: ["id", "price", "storage", "rate", "rack_units"],
    required: 4,
};

impl<'a> Reader<'a, '_> {
    pub(super) fn units(&mut self, modules: Option<Value<'a>>, appliances: Option<Value<'a>>) {
        for item in self.items(modules, "\"modules\"") {
            self.module(item);
        }
        for item in self.items(appliances, "\"appliances\"") {
            self.appliance(item);
        }
    }

    pub(super) fn installed(&mut self, counts: Option<Value<'a>>) -> Vec<(String, u64)> {
        let counts =
            self.members(counts, "\"installed\"").into_iter().filter_map(|(model, count)| {
                let count = self.number(
                    Some(count),
                    format_args!("the count of {}", quoted(&model)),
                    quantity::count,
                )?;
                Some((model.into_owned(), count as u64))
            });
        counts.collect()
    }

    fn module(&mut self, value: Value<'a>) -> Option<()> {
        let [link, capacity, price] = MODULE.read(value, self.found);
        let (capacity, price) =
            (self.amount(capacity, "a module's capacity"), self.amount(price, "a module's price"));
        let ends = self.expect(link, "a module's link", "a list of its two ends", |it| {
            <[_; 2]>::try_from(it.items()?).ok()
        })?;
        let [one, other] = ends.map(|end| self.node(Some(end)));
        self.draft.modules.push(Module::new(one?, other?, capacity?, price?));
        self.written.modules.push(value);
        Some(())
    }

    fn appliance(&mut self, value: Value<'a>) -> Option<()> {
        let [id, price, storage, rate, rack_units] = APPLIANCE.read(value, self.found);
        let id = self.string(id, "an appliance's id");
        let amounts =
            [(price, "price"), (storage, "storage"), (rate, "rate"), (rack_units, "rack_units")];
        let [price, storage, rate, rack_units] = amounts.map(|(value, key)| {
            self.amount(value, format_args!("an appliance's {key}")).unwrap_or(1.0)
        });
        let mut model = Appliance::new(id?, price, storage, rate);
        model.rack_units = rack_units;
        self.draft.appliances.push(model);
        self.written.appliances.push(value);
        Some(())
    }
}
