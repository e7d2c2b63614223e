//! What demand from logs needs beyond a table's: it may replace an instance's own, and its objects
//! must have the same origins in any stretch of the logs.

use icnplan_icn::{
    Arc, Consumer, ConsumerId, Draft, Instance, Node, Producer, ProducerId, RouterId,
};

use crate::input::names::Distinct;
use crate::input::tables::Tables;

/// The origin of an object that no table lists.
#[derive(Debug, Clone, Copy)]
pub(crate) enum OtherOrigins {
    At(ProducerId),
    /// One of the first so many producers, by a hash of the seed and its name.
    Drawn {
        seed: u64,
        count: usize,
    },
}

impl OtherOrigins {
    pub(crate) fn of(self, name: &str) -> ProducerId {
        match self {
            Self::At(producer) => producer,
            Self::Drawn { seed, count } => {
                // FNV-1a, which is the same on every platform. Its top bits need one more stir.
                let stir =
                    |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
                let hash = seed
                    .to_le_bytes()
                    .into_iter()
                    .chain(name.bytes())
                    .fold(0xcbf2_9ce4_8422_2325, stir);
                ProducerId::new(((hash ^ hash >> 32) % count as u64) as usize)
            }
        }
    }
}

/// The first consumer that hangs from this router alone.
pub(in crate::input) fn consumer_at(instance: &Instance, router: RouterId) -> Option<ConsumerId> {
    instance.arcs_from(router).iter().find_map(|&arc| match instance[arc].to {
        Node::Consumer(consumer) if instance.arcs_into(consumer).len() == 1 => Some(consumer),
        _ => None,
    })
}

/// An instance with the logs' demand in place of its own, and the producer of any new objects if
/// they have just one.
pub(super) fn with_logged_demand(
    instance: Instance,
    tables: &Tables,
) -> (Draft, Option<ProducerId>) {
    let consumers: Vec<_> =
        instance.router_ids().map(|router| consumer_at(&instance, router)).collect();
    let hanging = |router: RouterId| {
        instance.arcs_into(router).iter().find_map(|&arc| match instance[arc].from {
            Node::Producer(producer) if instance.arcs_from(producer).len() == 1 => Some(producer),
            _ => None,
        })
    };
    let mut origins: Vec<_> = tables.origins.iter().map(|&router| hanging(router)).collect();
    let (mut draft, mut names) = (instance.into_draft(), Distinct::default());
    let (Some(catalog), Some(demand)) = (&tables.catalog, &tables.demand) else {
        return (draft, None);
    };
    draft.nodes().for_each(|node| _ = names.claim(draft.name(node)));
    draft.objects.clone_from(&catalog.objects);
    for ((router, objects), origin) in catalog.origins().zip(&mut origins) {
        let producer = *origin.get_or_insert_with(|| {
            let producer = draft
                .add_producer(Producer::new(names.claim(&format!("P-{}", draft[router].id)), []));
            draft.add_arc(Arc::new(producer, router, f64::INFINITY, 0.0));
            producer
        });
        draft.producers[producer.index()].publishes.extend(objects);
    }
    draft.consumers.iter_mut().for_each(|consumer| consumer.demand.clear());
    for (router, rates) in demand.consumers() {
        let consumer = consumers[router.index()].unwrap_or_else(|| {
            let consumer = draft
                .add_consumer(Consumer::new(names.claim(&format!("C-{}", draft[router].id)), []));
            draft.add_arc(Arc::new(router, consumer, f64::INFINITY, 0.0));
            consumer
        });
        draft.consumers[consumer.index()].demand = rates.collect();
    }
    (draft, if let [only] = origins[..] { only } else { None })
}
