//! The keys of an instance file that speak to an IGP.

use icnplan_icn::{Arc, HitPoint, Horizon, MaxLoad, Node, OtherTraffic, Peak, RouterId};

use super::Reader;
use crate::input::json::{Shape, Value};
use crate::input::quantity;
use crate::text::quoted;

const TRAFFIC: Shape<3> =
    Shape { what: "other traffic", keys: ["from", "to", "rate"], required: 3 };
const PEAK: Shape<3> = Shape { what: "a peak", keys: ["id", "factor", "consumers"], required: 1 };
const HORIZON: Shape<5> = Shape {
    what: "\"horizon\"",
    keys: ["first", "last", "growth", "discount", "upkeep"],
    required: 2,
};
const MAX_LOAD: Shape<2> = Shape { what: "\"max_load\"", keys: ["normal", "failed"], required: 0 };

impl<'a> Reader<'a, '_> {
    pub(super) fn igp_terms(
        &mut self,
        [traffic, peaks, max_load, uncacheable, hit_curve, horizon]: [Option<Value<'a>>; 6],
    ) {
        (self.draft.horizon, self.written.horizon) =
            (horizon.and_then(|it| self.horizon(it)), horizon);
        self.draft.hit_curve = self.hit_curve(hit_curve, None);
        self.draft.risks = std::mem::take(&mut self.risks.all);
        for item in self.items(traffic, "\"traffic\"") {
            self.traffic(item);
        }
        for item in self.items(peaks, "\"peaks\"") {
            self.peak(item);
        }
        let shares = max_load.map_or([None; 2], |value| MAX_LOAD.read(value, self.found));
        let [normal, failed] = shares.map(|share| self.amount(share, "a max_load").unwrap_or(1.0));
        (self.draft.max_load, self.written.max_load) = (MaxLoad::new(normal, failed), max_load);
        for item in self.items(uncacheable, "\"uncacheable\"") {
            let name = self.string(Some(item), "an object's name");
            if let Some(object) = name.and_then(|name| self.object_named(&name, item)) {
                self.draft.objects[object.index()].is_cacheable = false;
            }
        }
    }

    fn horizon(&mut self, value: Value<'a>) -> Option<Horizon> {
        let [first, last, rates @ ..] = HORIZON.read(value, self.found);
        let year = |it| {
            quantity::count(it).and_then(|it| if it < 1e9 { Ok(it) } else { Err("is too large") })
        };
        let [first, last] = [first, last].map(|it| self.number(it, "a year", year));
        let rates =
            rates.map(|it| self.number(it, "a yearly rate", quantity::finite).unwrap_or(0.0));
        let mut horizon = Horizon::new(first? as u32..=last? as u32);
        [horizon.growth, horizon.discount, horizon.upkeep] = rates;
        Some(horizon)
    }

    /// That of a router, or else the instance's.
    pub(super) fn hit_curve(
        &mut self,
        list: Option<Value<'a>>,
        owner: Option<RouterId>,
    ) -> Vec<HitPoint> {
        let mut curve = Vec::new();
        for item in self.items(list, "\"hit_curve\"") {
            let pair = self.expect(
                Some(item),
                "a point of a hit curve",
                "a list of its storage and its hit ratio",
                |it| <[_; 2]>::try_from(it.items()?).ok(),
            );
            let storage = self.amount(pair.map(|it| it[0]), "a point's storage");
            if let Some((storage, ratio)) =
                storage.zip(self.amount(pair.map(|it| it[1]), "a hit ratio"))
            {
                self.written.hit_points.push((owner, curve.len(), item));
                curve.push(HitPoint::new(storage, ratio));
            }
        }
        curve
    }

    pub(super) fn risks(&mut self, list: Option<Value<'a>>, arc: &Arc) {
        for item in self.items(list, "an arc's risks") {
            if let Some(name) = self.string(Some(item), "a risk's name") {
                self.risks.add(&name, arc);
                self.written.risks.resize(self.risks.all.len(), item);
            }
        }
    }

    fn traffic(&mut self, value: Value<'a>) -> Option<()> {
        let [from, to, rate] = TRAFFIC.read(value, self.found);
        let ([from, to], rate) =
            ([from, to].map(|end| self.router_named(end?)), self.amount(rate, "the rate"));
        self.draft.traffic.push(OtherTraffic::new(from?, to?, rate?));
        self.written.traffic.push(value);
        Some(())
    }

    fn peak(&mut self, value: Value<'a>) -> Option<()> {
        let [id, factor, consumers] = PEAK.read(value, self.found);
        let (id, factor) = (self.string(id, "a peak's id"), self.amount(factor, "a peak's factor"));
        let mut peak = Peak::new(id.as_deref().unwrap_or_default(), factor.unwrap_or(1.0));
        for (name, factor) in self.members(consumers, "a peak's consumers") {
            let amount = self.amount(Some(factor), format_args!("the factor of {}", quoted(&name)));
            match self.nodes.get(&name) {
                Some(Node::Consumer(consumer)) => {
                    peak.consumers.extend(amount.map(|it| (consumer, it)))
                }
                Some(_) => self
                    .found
                    .add(factor.line(), format_args!("{} is not a consumer", quoted(&name))),
                None => self.found.add(factor.line(), self.nodes.unknown("consumer", &name)),
            }
        }
        id?;
        self.draft.peaks.push(peak);
        self.written.peaks.push(value);
        Some(())
    }
}
