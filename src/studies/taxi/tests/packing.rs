//! The search of `batch` for the best groups, on made-up bids.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::engine::Random;
use crate::studies::taxi::policies::dispatch::batch::packing::{Bidder, Group, Packing};

const TASKS: usize = 8;

fn tasks(set: u64) -> impl Iterator<Item = usize> {
    (0..TASKS).filter(move |task| set >> task & 1 == 1)
}

fn exhaustive(bidders: &[Bidder], rewards: &[i64], taken: u64) -> i64 {
    let Some((first, rest)) = bidders.split_first() else { return 0 };
    let value = |group: &Group| {
        let reward: i64 = tasks(group.members).map(|task| rewards[task]).sum();
        reward - group.cost + exhaustive(rest, rewards, taken | group.members)
    };
    first.groups.iter().filter(|it| it.members & taken == 0).map(value).max().unwrap()
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn few_bidders_get_the_optimum_and_many_a_valid_choice(
        drawn in vec(vec((vec(0..TASKS, 1..4), -20..150i64), 0..5), 1..14),
        rewards in vec(1..100i64, TASKS),
    ) {
        let bidder = |groups: &Vec<(Vec<usize>, i64)>| {
            let group = |(members, cost): &(Vec<usize>, i64)| Group { members: members.iter().fold(0, |set, task| set | 1 << task), cost: *cost };
            let groups = std::iter::once(Group { members: 0, cost: 0 }).chain(groups.iter().map(group));
            Bidder { tasks: (0..TASKS).collect(), groups: groups.collect(), first: 0 }
        };
        let bidders: Vec<_> = drawn.iter().map(bidder).collect();
        let (mut packing, mut random) = (Packing::new(&bidders, &rewards), Random::new(1, "packing", 0));
        packing.improve(12, &mut || random.unit());
        let served: Vec<_> = packing.chosen().flat_map(tasks).collect();
        prop_assert!((0..TASKS).all(|task| served.iter().filter(|&&it| it == task).count() <= 1));
        let cost = |(bidder, members): (&Bidder, u64)| bidder.groups.iter().filter(|it| it.members == members).map(|it| it.cost).min();
        let costs: i64 = bidders.iter().zip(packing.chosen()).filter_map(cost).sum();
        let (value, best) = (served.iter().map(|&task| rewards[task]).sum::<i64>() - costs, exhaustive(&bidders, &rewards, 0));
        prop_assert!(value == best || (bidders.len() > 10 && 10 * value > 8 * best), "{} for {}", value, best);
    }
}
