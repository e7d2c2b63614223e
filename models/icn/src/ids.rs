//! Typed positions in an instance's lists.

macro_rules! id {
    ($(#[$doc:meta] $name:ident),* $(,)?) => {$(
        #[$doc]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The one at this position in its list.
            #[inline]
            pub const fn new(index: usize) -> Self {
                assert!(index <= u32::MAX as usize, "positions fit in 32 bits");
                Self(index as u32)
            }

            /// The position in its list.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

id! {
    /// An object of the catalogue.
    ObjectId,
    /// A router.
    RouterId,
    /// A producer.
    ProducerId,
    /// A consumer.
    ConsumerId,
    /// A directed arc.
    ArcId,
}

/// An end of an arc.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    /// Forwards content, and once migrated may cache it.
    Router(RouterId),
    /// Only sends content.
    Producer(ProducerId),
    /// Only receives content.
    Consumer(ConsumerId),
}

impl From<RouterId> for Node {
    fn from(router: RouterId) -> Self {
        Self::Router(router)
    }
}

impl From<ProducerId> for Node {
    fn from(producer: ProducerId) -> Self {
        Self::Producer(producer)
    }
}

impl From<ConsumerId> for Node {
    fn from(consumer: ConsumerId) -> Self {
        Self::Consumer(consumer)
    }
}
