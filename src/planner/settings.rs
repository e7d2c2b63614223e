//! Every tuned number of the planner, each with what it trades. None bears on whether a bound is
//! true. Work is counted in about nanoseconds, the same on every machine.

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    // The ascent.
    /// A step changes a multiplier by up to this share of itself and its floor. Longer steps travel
    /// sooner, and cost more bound while they last.
    pub(crate) longest_step: f64,
    /// Near the best plan's cost, a step is at most this times the relative gap to this power.
    pub(crate) step_per_gap: f64,
    pub(crate) gap_power: f64,
    /// Added to that gap, or steps would shrink to nothing before it closes.
    pub(crate) past_cost: f64,
    /// At a new node, directions start as if they had been zero for this many steps, so that only
    /// those that persist build up speed.
    pub(crate) warm_steps: i32,
    /// The least share of the longest step that is taken.
    pub(crate) least_step_factor: f64,
    /// Under an IGP: what a node whose bound did not rise does to the next one's steps, what another does,
    /// and the least share of them.
    pub(crate) reach: [f64; 3],
    /// What that share is multiplied by after some steps that raised the Lagrangian, or did not.
    pub(crate) step_growth: f64,
    pub(crate) step_decay: f64,
    /// How many steps are judged together: this many, and this share of those taken.
    pub(crate) window: f64,
    pub(crate) window_growth: f64,
    /// And this many more at a leaf that is stuck.
    pub(crate) patient_window: f64,
    /// New inequalities bring the share of the longest step back up to this.
    pub(crate) step_factor_after_cuts: f64,
    /// The old direction's weight in the new, for the assignment multipliers and for the prices.
    /// More cancels more zigzag, and turns later.
    pub(crate) assignment_momentum: f64,
    pub(crate) price_momentum: f64,
    /// The same in the mean square of a limit's excess, which its price's steps are divided by.
    pub(crate) square_momentum: f64,
    /// The weight of the latest subgradient on top of the direction, which damps overshooting.
    pub(crate) anticipation: f64,
    /// A multiplier's own factor on its steps grows by this while its direction keeps its sign, up
    /// to a limit. A branch moves the optimum of a few multipliers far, and the rest hardly at all.
    pub(crate) assignment_acceleration: f64,
    pub(crate) price_acceleration: f64,
    pub(crate) most_acceleration: f64,
    /// How long the steps of the prices, and of the budget multiplier, are beside the others.
    pub(crate) price_pace: f64,
    pub(crate) budget_pace: f64,
    /// An excess below this share of a capacity, or of the budget, moves its price less than fully.
    pub(crate) small_excess: f64,
    pub(crate) small_overspend: f64,
    /// The floors, which let a multiplier leave zero: as shares of the mean assignment multiplier,
    /// of an upgrade price, and of the traffic cost for each open site.
    pub(crate) assignment_floor: f64,
    pub(crate) link_floor: f64,
    pub(crate) upgrade_floor: f64,
    pub(crate) site_row_floor: f64,
    /// The latest solution's weight in the primal estimate falls from the one to the other.
    pub(crate) estimate_weights: [f64; 2],
    /// The relaxed placements at a leaf whose mean is the estimate of the copies.
    pub(crate) remembered_placements: usize,

    // The sites' knapsacks.
    /// With up to this many objects worth storing, the bound stores them whole. That is tighter and
    /// slower, and gains little where each object is a small part of the room.
    pub(crate) most_whole_objects: usize,
    /// The objects nearest the margin that a 0-1 knapsack searches, and the nodes that it takes.
    pub(crate) core_objects: usize,
    pub(crate) core_nodes: usize,

    /// The most mixes of appliances that are listed for one site.
    pub(crate) most_kits: usize,

    // Covers.
    /// The most times that they are added at one node.
    pub(crate) cut_rounds: usize,
    /// The same under an IGP, before the first plan.
    pub(crate) first_cut_rounds: usize,
    /// The most routers in one.
    pub(crate) cover_routers: usize,
    /// One is added if it is broken by this share of its deficit. Weaker ones slow the ascent.
    pub(crate) broken_cover: f64,
    /// One whose deficit can be bought for this share of a site's price is not worth its row.
    pub(crate) cheap_deficit: f64,
    /// As `broken_cover`, for a relief inequality.
    pub(crate) broken_relief: f64,
    /// A deficit is not rounded if its last step is less than this share of one.
    pub(crate) least_last_step: f64,
    /// As `broken_cover`, for a burden inequality, as a share of its arc's capacity.
    pub(crate) broken_burden: f64,

    /// The share of the work that goes into looking for an IGP's broken cases: in a node's first
    /// steps, and later.
    pub(crate) case_shares: [f64; 2],
    pub(crate) early_steps: i32,

    // The tree.
    /// The gaps that are searched to in turn. A wide one prunes a tree while its plans are poor.
    pub(crate) gaps: [f64; 3],
    pub(crate) first_look: Effort,
    pub(crate) root: Effort,
    pub(crate) inner: Effort,
    pub(crate) leaf: Effort,
    /// More for one that has nothing to split.
    pub(crate) stuck_leaf: Effort,
    pub(crate) light_root: Effort,
    pub(crate) light_inner: Effort,
    /// What is missing from a bound counts as at most this share of it, as the plan may be poor.
    pub(crate) most_missing: f64,
    /// A round of steps is not judged until the step factor has fallen below this.
    pub(crate) settled_step_factor: f64,
    /// An easy problem has up to this many pairs of a row and a site. For its first nodes it does
    /// without dives and probes, which take longer than all its tree.
    pub(crate) easy_size: usize,
    pub(crate) light_nodes: usize,
    /// What goes into the exact optimum of an easy problem once the default gap is proven.
    pub(crate) extra_work: usize,
    /// The bound has stalled if half as much work again has closed less than this share of the gap.
    pub(crate) stalled: f64,
    /// The work of the primal heuristics as a share of the search's own: while the bound rises, and
    /// once it has stalled.
    pub(crate) heuristic_shares: [f64; 2],

    // Branching.
    /// How many forks and copies are considered at one node.
    pub(crate) fork_candidates: usize,
    pub(crate) copy_candidates: usize,
    /// A fork or a part of a copy is noise if it carries less than this share of a mean client's
    /// demand, and a site is decided if its estimate is within this of 0 or 1.
    pub(crate) noise: f64,
    pub(crate) decided: f64,
    /// Closing a site tends to change less than opening one, so doubt peaks above one half.
    pub(crate) most_doubtful: f64,
    /// The most splits to probe at one node.
    pub(crate) probes: usize,
    /// On chosen paths; and under an IGP, where steps are dear and the tree is deep.
    pub(crate) probing: [Probing; 2],
    /// A fork or a copy is probed if this many times its kind's mean score would be the best.
    pub(crate) pooled_hope: f64,
    /// Above the leaves, a fork with one way left is idle if that gains less than this share.
    pub(crate) idle_fork: f64,
    /// A gain is scored as a share of what the bound is missing, which counts as at most the first
    /// share of the bound. No gain scores below the second, so that the other child's still matters.
    pub(crate) widest_gap: f64,
    pub(crate) least_gain: f64,

    // The hand-over to an engine.
    /// For each pair of a row and a site, about the work that an engine takes over one leaf. Once
    /// that much has gone into leaves, one whose best split scores less than this is left for it.
    pub(crate) leaf_work: usize,
    pub(crate) least_leaf_score: f64,
    /// With this many leaves in hand, the engine gets one before the search has ended, if the
    /// problem has up to so many pairs of a row and a site: with a plan, and with none.
    pub(crate) leaves_in_hand: usize,
    pub(crate) small_model: [usize; 2],
    /// The leaves that it gets before the whole model is the better bet: this many, and one more
    /// for so much of the product of routers, arcs and consumers.
    pub(crate) engine_leaves: usize,
    pub(crate) size_per_leaf: usize,
    /// Under an IGP, by the shares and the terms of the cases: the largest model that it gets whole
    /// after this much work, and the largest that it gets at all.
    pub(crate) igp_models: [usize; 2],
    pub(crate) brief_work: usize,
    /// Under an IGP with no time limit: after this much work, the search ends once doubling its work
    /// closes less than this share of the gap.
    pub(crate) patient_work: usize,
    pub(crate) least_progress: f64,
    /// Under an IGP, it ends after this much work in any case; and a draft does after this much.
    pub(crate) most_work: usize,
    pub(crate) draft_work: usize,
    /// The nodes of a search that only seeks a second opinion.
    pub(crate) brief_nodes: usize,

    // Plans.
    pub(crate) hasty: Thoroughness,
    pub(crate) thorough: Thoroughness,
    /// In a dive, estimates above the first count as open, and those below the last as closed.
    pub(crate) sure: f64,
    pub(crate) likely: f64,
    pub(crate) possible: f64,

    /// The most sites that are forced open after a dive that did not fit.
    pub(crate) repairs: usize,
    /// For each site that a relocation opens, how many it looks at. With none, it only rounds.
    pub(crate) relocation_candidates: usize,
    /// The most sites for the interchange, whose table has the square of this many entries.
    pub(crate) interchange_sites: usize,
    /// The most moves for which a site that was closed, or opened, stays so.
    pub(crate) tabu_tenures: [usize; 2],
    /// Up to this many open sites with no storage limits, every subset is tried for each object.
    pub(crate) table_sites: usize,
    /// The states that its knapsack keeps for a plan, and at most for a proof.
    pub(crate) beam_widths: [usize; 2],
    /// How often the sites are refilled in turn.
    pub(crate) refill_sweeps: usize,
    /// A site is offered storage at this share of its price, so that it fills its room.
    pub(crate) storage_discount: f64,
    /// How far a round of negotiation moves the link prices toward its routing's own, and how many
    /// times itself and its floor a price may aim for.
    pub(crate) negotiation_pace: f64,
    pub(crate) negotiation_reach: f64,
    pub(crate) polish: Polish,
    pub(crate) annealing: Annealing,
    pub(crate) years: Years,

    // Routing.
    /// The most passes over the consumers in one solve.
    pub(crate) pricing_sweeps: usize,
    /// A plan's routing is solved until a pass gains less than this share of the gap.
    pub(crate) routing_accuracy: f64,
    /// The share of the forks that a plan's routing closes at once.
    pub(crate) fork_batch: f64,
    /// It tries another way if that uses up more than this share of what may still be lost.
    pub(crate) harmful_fork: f64,
    /// How many nodes `evaluate` spends on a routing that its relaxation proves.
    pub(crate) routing_nodes: usize,
    /// The nodes of the branch and bound that follows, times the arcs and the consumers.
    pub(crate) backtracking: usize,
    /// The most flow columns in a case that is worth an engine's time.
    pub(crate) small_case: usize,
}

/// How long a node's bound is raised before it is split: in rounds of steps, while they pay.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// In the first round.
    pub(crate) steps: usize,
    pub(crate) rounds: usize,
    /// A round pays if it gains at least this share of what is still missing.
    pub(crate) progress: f64,
    /// How many rounds may fail to.
    pub(crate) patience: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Probing {
    /// In each child.
    pub(crate) effort: Effort,
    /// A record is probed again after this many uses, times the square of its probes.
    pub(crate) uses_per_probe: u64,
}

/// How much trouble a dive takes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Thoroughness {
    /// After each decision.
    pub(crate) steps: usize,
    /// The share of what is in doubt that is decided at once.
    pub(crate) batch: f64,
    /// A choice that raises the bound by more than this share is compared with its opposite.
    pub(crate) negligible: f64,

    /// The most rounds of the negotiation that follows, and whether it ends at its first plan.
    pub(crate) rounds: usize,
    pub(crate) is_hasty: bool,
}

/// The local search that follows a negotiation.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Polish {
    /// It ends when this share of the whole search's work, or this many times the negotiation's, has
    /// gone by with no gain.
    pub(crate) share: f64,
    pub(crate) negotiations: f64,
    /// The most clients whose closed arcs one move opens again.
    pub(crate) reopened: usize,
    /// The logarithm of the most that a price is moved by, to draw a site's new contents.
    pub(crate) noise: f64,
    /// The mean share of the cost that a move may lose, and still be made.
    pub(crate) temperature: f64,
}

/// The search for a steering, under an IGP.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Annealing {
    /// As `heuristic_shares`.
    pub(crate) shares: [f64; 2],
    /// The most for each set of producers. With more, each has fewer slices to share out.
    pub(crate) bands: usize,
    /// The moves for each client in the first run, the second, and the longest.
    pub(crate) sweeps: [usize; 3],
    /// Those that end each run, with true costs and no loss allowed.
    pub(crate) last_sweeps: usize,
    /// At the start of a run and at its end, as shares of a client's part of the cost.
    pub(crate) temperatures: [f64; 2],
    /// The share of that schedule which a run from the best steering so far leaves out.
    pub(crate) restart: f64,
    /// The shares of the moves that change the sites, and the bands of one.
    pub(crate) move_shares: [f64; 2],
    /// The share of the others in which a second client makes room.
    pub(crate) exchanges: f64,
    /// How likely a client is to pass over a source for a dearer one.
    pub(crate) passing_over: f64,
    /// The logarithm of the most that a site's prices are moved by, to draw its clients.
    pub(crate) noise: f64,
    /// At first all of a whole unit's price is charged by its use. The share at the end is drawn from
    /// this range.
    pub(crate) softness: [f64; 2],
    /// How evenly it is charged, at the start and at the end.
    pub(crate) straightness: [f64; 2],
    /// The shares of an appliance's price that are then put on its storage, and on its rate.
    pub(crate) appliance_shares: [f64; 2],
    /// Capacity that cannot be had costs this many times what any that can does: in a run, and at its end.
    pub(crate) penalties: [f64; 2],
}

/// How a schedule is sought.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Years {
    /// Of a time limit: for the last year by itself, for all the others, and for each year in turn. The
    /// rest is for steering them afresh.
    pub(crate) time_shares: [f64; 3],
    /// Each year by itself gets this share of the gap, which leaves the rest for what has to stay.
    pub(crate) gap_share: f64,
    /// An engine gets a model of all years up to this size. The work on each year before that, and the
    /// rounds of steering, go by its size.
    pub(crate) largest_model: usize,
    pub(crate) work_per_size: usize,
    pub(crate) size_per_round: usize,
    /// A year's purchases weigh at least this much beside its traffic.
    pub(crate) least_weight: f64,
    /// A schedule from the last year's long solve is improved in place of one that is cheaper by this share.
    pub(crate) head_start: f64,
    /// The least and the most of the cooling that a fresh steering skips.
    pub(crate) restarts: [f64; 2],
    /// The rounds with no gain after which it ends. With no time limit, less than this share is none.
    pub(crate) patience: usize,
    pub(crate) least_gain: f64,
    /// A tariff lists so many times the most that a link needs, in at most so many totals.
    pub(crate) top_rung: f64,
    pub(crate) most_rungs: usize,
}

impl Annealing {
    /// Turns get longer, and now and then one is far longer.
    pub(crate) fn sweeps_in(self, turn: usize) -> usize {
        let [first, usual, most] = self.sweeps;
        turn.checked_ilog2()
            .map_or(first, |log| (usual << turn.trailing_zeros().max(log / 2)).min(most))
    }
}

impl Settings {
    pub(crate) const DEFAULT: Self = Self {
        longest_step: 0.1,
        step_per_gap: 1.0,
        gap_power: 0.75,
        past_cost: 1e-3,
        warm_steps: 25,
        least_step_factor: 0.002,
        reach: [0.7, 1.03, 0.02],
        step_growth: 1.02,
        step_decay: 0.67,
        window: 1.2,
        window_growth: 0.008,
        patient_window: 8.0,
        step_factor_after_cuts: 0.1,
        assignment_momentum: 0.86,
        price_momentum: 0.94,
        square_momentum: 0.93,
        anticipation: 0.09,
        assignment_acceleration: 1.02,
        price_acceleration: 1.02,
        most_acceleration: 30.0,
        price_pace: 2.2,
        budget_pace: 1.5,
        small_excess: 0.05,
        small_overspend: 0.006,
        assignment_floor: 0.26,
        link_floor: 0.35,
        upgrade_floor: 0.06,
        site_row_floor: 0.15,
        estimate_weights: [0.1, 0.01],
        remembered_placements: 24,

        most_whole_objects: 40,
        core_objects: 32,
        core_nodes: 600,
        most_kits: 100,

        cut_rounds: 14,
        first_cut_rounds: 2,
        cover_routers: 20,
        broken_cover: 0.2,
        cheap_deficit: 0.1,
        broken_relief: 0.1,
        least_last_step: 0.01,
        broken_burden: 0.05,

        case_shares: [0.5, 0.15],
        early_steps: 100,

        gaps: [1e-2, 2e-3, 1e-4],
        first_look: Effort { steps: 25, rounds: 2, progress: 0.0, patience: 0 },
        root: Effort { steps: 20, rounds: 14, progress: 0.05, patience: 1 },
        inner: Effort { steps: 20, rounds: 5, progress: 0.3, patience: 0 },
        leaf: Effort { steps: 30, rounds: 10, progress: 0.1, patience: 1 },
        stuck_leaf: Effort { steps: 60, rounds: 7, progress: 0.1, patience: 1 },
        light_root: Effort { steps: 14, rounds: 14, progress: 0.1, patience: 0 },
        light_inner: Effort { steps: 14, rounds: 4, progress: 0.5, patience: 0 },
        most_missing: 0.02,
        settled_step_factor: 0.3,
        easy_size: 50_000,
        light_nodes: 100,
        extra_work: 500_000_000,
        stalled: 0.01,
        heuristic_shares: [0.4, 3.0],

        fork_candidates: 5,
        copy_candidates: 6,
        noise: 0.01,
        decided: 0.05,
        most_doubtful: 0.6,
        probes: 4,
        probing: [
            Probing {
                effort: Effort { steps: 12, rounds: 8, progress: 0.12, patience: 1 },
                uses_per_probe: 30,
            },
            Probing {
                effort: Effort { steps: 12, rounds: 3, progress: 0.12, patience: 1 },
                uses_per_probe: 300,
            },
        ],
        pooled_hope: 3.0,
        idle_fork: 0.02,
        widest_gap: 0.05,
        least_gain: 0.002,

        leaf_work: 1_000_000,
        least_leaf_score: 0.004,
        leaves_in_hand: 32,
        small_model: [5_000, 100_000],
        engine_leaves: 20,
        size_per_leaf: 200,
        igp_models: [4_000, 20_000],
        brief_work: 200_000_000,
        patient_work: 20_000_000_000,
        least_progress: 0.1,
        most_work: usize::MAX,
        draft_work: 2_000_000_000,
        brief_nodes: 20,

        hasty: Thoroughness { steps: 12, batch: 0.6, negligible: 0.01, rounds: 6, is_hasty: true },
        thorough: Thoroughness {
            steps: 35,
            batch: 0.25,
            negligible: 1e-4,

            rounds: 4,
            is_hasty: false,
        },
        sure: 0.95,
        likely: 0.6,
        possible: 0.01,

        repairs: 3,
        relocation_candidates: 4,
        interchange_sites: 2000,
        tabu_tenures: [12, 3],
        table_sites: 10,
        beam_widths: [32, 2048],
        refill_sweeps: 5,
        storage_discount: 0.9,
        negotiation_pace: 0.3,
        negotiation_reach: 2.0,
        polish: Polish {
            share: 0.04,
            negotiations: 2.0,
            reopened: 4,
            noise: 0.2,
            temperature: 5e-4,
        },
        annealing: Annealing {
            shares: [0.5, 1.5],
            bands: 20,
            sweeps: [500, 2000, 32_000],
            last_sweeps: 40,
            temperatures: [0.05, 0.0005],
            restart: 0.35,
            move_shares: [0.08, 0.25],
            exchanges: 0.25,
            passing_over: 0.33,
            noise: 0.9,
            softness: [0.2, 1.0],
            straightness: [0.8, 0.2],
            appliance_shares: [0.45, 0.9],
            penalties: [3.0, 1000.0],
        },
        years: Years {
            time_shares: [0.45, 0.15, 0.08],
            largest_model: 10_000,
            gap_share: 0.75,
            work_per_size: 10_000,
            size_per_round: 1_500,
            least_weight: 1e-3,
            head_start: 0.02,
            restarts: [0.1, 0.6],
            patience: 6,
            least_gain: 0.002,
            top_rung: 2.0,
            most_rungs: 64,
        },

        pricing_sweeps: 300,
        routing_accuracy: 0.02,
        fork_batch: 0.3,
        harmful_fork: 0.1,
        routing_nodes: 60,
        backtracking: 1_000_000,
        small_case: 10_000,
    };
}

type Switch = fn(&mut Settings);

/// Each heuristic and mode, with what switches it off.
pub(super) const SWITCHES: &[(&str, Switch)] = &[
    ("warm directions", |it| it.warm_steps = 0),
    ("anticipation", |it| it.anticipation = 0.0),
    ("acceleration of shares", |it| it.assignment_acceleration = 1.0),
    ("acceleration of prices", |it| it.price_acceleration = 1.0),
    ("whole knapsacks", |it| it.most_whole_objects = 0),
    ("covers", |it| it.cut_rounds = 0),
    ("light mode", |it| it.easy_size = 0),
    ("extra work", |it| it.extra_work = 0),
    ("probes", |it| it.probes = 0),
    ("forks", |it| it.fork_candidates = 0),
    ("copies", |it| it.copy_candidates = 0),
    ("stalling", |it| it.stalled = f64::NEG_INFINITY),
    ("relocation", |it| it.relocation_candidates = 0),
    ("interchange", |it| it.interchange_sites = 0),
    ("subsets", |it| it.table_sites = 0),
    ("beam", |it| it.beam_widths = [1, 1]),
    ("negotiation", |it| (it.hasty.rounds, it.thorough.rounds) = (1, 1)),
    ("polish", |it| (it.polish.share, it.polish.negotiations) = (0.0, 0.0)),
    ("repairs", |it| it.repairs = 0),
    ("patience at leaves", |it| it.stuck_leaf.steps = 0),
    ("adaptive reach", |it| it.reach = [1.0; 3]),
    ("reliefs", |it| it.broken_relief = f64::INFINITY),
    ("burdens", |it| it.broken_burden = f64::INFINITY),
    ("soft units", |it| it.annealing.straightness = [1e-9; 2]),
];
