//! The same talkers on 802.11p. Without shadowing a frame is sensed up to 287.8 m.

use std::sync::Arc;

use super::super::dot11p::Dot11p;
use super::{
    AgentId, BROADCAST_LATER, LARGE, Loss, Point, RadioModel, RadioSettings, Role, Room, Runtime,
    Seconds, Site, Speech, Traffic,
};
use crate::network::Buildings;

const BROADCAST: Speech = |context, word| context.broadcast(word);
const FLOOD: Speech = |context, word| context.flood(word);

/// All send a large message at each whole second.
const TOGETHER: Speech = |context, word| {
    let wait = 1000 - context.now().millis() % 1000;
    context.set_timer(Seconds::from_millis(wait), BROADCAST_LATER + LARGE + word);
};

fn room(agents: &[(f64, Option<Speech>)]) -> Room {
    let radio =
        RadioSettings { model: RadioModel::Dot11p, shadowing_db: 0.0, ..RadioSettings::default() };
    Room {
        agents: agents.iter().map(|&(x, speech)| (x, 250, Role::Relay, speech)).collect(),
        radio,
        ..Room::default()
    }
}

/// Listeners so many metres apart, of which the first speaks.
fn row(count: usize, gap: f64, speech: Speech) -> Room {
    room(&Vec::from_iter(
        (0..count).map(|index| (index as f64 * gap, (index == 0).then_some(speech))),
    ))
}

impl Room {
    fn play(&mut self, ticks: i64) -> Traffic {
        self.play_at(Site::default(), ticks, false)
    }

    fn play_at(&mut self, site: Site, ticks: i64, is_plain: bool) -> Traffic {
        let channel = Dot11p::new(&self.radio, Arc::new(site), 1);
        self.run_on(Box::new(if is_plain { channel.without_shortcuts() } else { channel }), ticks).0
    }

    fn heard_by(&self, agent: usize) -> usize {
        self.heard.iter().filter(|heard| heard.2 == agent).count()
    }
}

fn busy(traffic: Traffic) -> f64 {
    traffic.airtime.map_or(f64::NAN, |it| it.busy as f64 / it.listened as f64)
}

#[test]
fn a_broadcast_takes_its_airtime_and_stops_at_the_sensitivity_or_a_house() {
    let house =
        [(-60.0, -5.0), (-40.0, -5.0), (-40.0, 5.0), (-60.0, 5.0)].map(|(x, y)| Point { x, y });
    let site = Site { buildings: Buildings::new(vec![vec![house.to_vec()]]), ..Site::default() };
    let mut room = room(&[(0.0, Some(BROADCAST)), (287.0, None), (-100.0, None), (289.0, None)]);
    let traffic = room.play_at(site, 100, false);
    assert_eq!([1, 2, 3].map(|agent| room.heard_by(agent)), [100, 0, 0]);
    assert_eq!(
        (traffic.sent, traffic.lost, traffic.causes[Loss::Building as usize]),
        (100, 100, 100)
    );

    // 86 bytes with their headers take 160 µs, and stand in for the sender's beacons.
    assert!((busy(row(1, 0.0, BROADCAST).play(1000)) / 160e-6 - 1.0).abs() < 0.003);
}

#[test]
fn ticks_are_not_in_step_and_a_frame_sees_the_positions_of_its_own_instant() {
    let mut apart = room(&[0.0, 10.0, 20.0].map(|x| (x, Some(BROADCAST))));
    apart.play(1);
    assert!(apart.heard.iter().map(|heard| heard.0).max().unwrap() > apart.heard[0].0 + 20);

    // At 50 m/s from 200 m, it leaves the range after 1,756 ms.
    let twice: Speech = |context, word| {
        for at in [1700, 1800].into_iter().filter(|_| word == 0) {
            context.set_timer(Seconds::from_millis(at) - context.now(), BROADCAST_LATER);
        }
    };
    let mut leaving = Room { drift: 0.05, ..row(2, 200.0, twice) };
    leaving.play(2);
    assert!(matches!(leaving.heard[..], [(1700..1710, ..)]), "{:?}", leaving.heard);
}

#[test]
fn senders_that_sense_each_other_take_turns_and_hidden_ones_collide_unless_one_is_far_stronger() {
    let share = |places: [f64; 2]| {
        let mut room =
            room(&[(0.0, None), (places[0], Some(TOGETHER)), (places[1], Some(TOGETHER))]);
        let traffic = room.play(400);
        let from = |sender| {
            room.heard.iter().filter(|it| (it.1, it.2) == (sender, 0)).count() as f64 / 399.0
        };
        ([from(1), from(2)], traffic.causes[Loss::Collision as usize])
    };
    // Each message is three frames, and the two draw the same of 16 slots now and then.
    let (in_turn, hidden, captured) =
        (share([-100.0, 100.0]), share([-200.0, 200.0]), share([-50.0, 280.0]));
    assert!(in_turn.0.iter().all(|share| (0.7..0.95).contains(share)), "{in_turn:?}");
    assert!(hidden.0 == [0.0; 2] && hidden.1 > 300, "{hidden:?}");
    assert!(captured.0[0] > 0.2 && captured.0[1] == 0.0, "{captured:?}");
}

#[test]
fn a_large_message_is_split_needs_every_part_and_must_fit_the_queue() {
    let large: Speech = |context, word| context.broadcast(LARGE + word);
    let mut lossy = row(2, 200.0, large);
    lossy.radio.loss = 0.2;
    let traffic = lossy.play(3000);
    assert!((lossy.heard.len() as f64 / 3000.0 - 0.8 * 0.8 * 0.8).abs() < 0.03);
    assert_eq!((traffic.sent, traffic.read + traffic.lost), (3000, 3000));

    let mut cramped = row(2, 200.0, large);
    cramped.radio.queue_frames = 2;
    assert_eq!((cramped.play(10).causes[Loss::Queue as usize], cramped.heard.len()), (10, 0));
}

#[test]
fn a_flood_crosses_a_row_up_to_the_hop_limit_on_both_runtimes_and_a_crowd_repeats_it_little() {
    for runtime in [Runtime::Lockstep, Runtime::Live] {
        let mut room = Room { runtime, ..row(6, 200.0, FLOOD) };
        room.radio.max_hops = 4;
        room.play(100);
        // Until the first beacons, after up to 3 s, a relay knows of nobody beyond.
        assert!((95..=100).contains(&room.heard_by(4)) && room.heard_by(5) == 0);
    }
    let mut crowd = row(30, 5.0, FLOOD);
    let traffic = crowd.play(100);
    // Unsuppressed, all 30 would send. Those whose frames are already on their way to the queue still do.
    assert!(crowd.heard.len() >= 29 * 99 && traffic.sent < 30 * 100 / 3, "{traffic:?}");
}

const TO_FIRST: Speech = |context, word| context.relay(AgentId::new(0), word);
const TO_FOURTH: Speech = |context, word| context.relay(AgentId::new(3), word);

#[test]
fn a_relayed_message_is_flooded_until_a_way_is_known_and_then_retried_hop_by_hop() {
    let delivered = |reply: Option<Speech>| {
        let mut room = row(4, 200.0, TO_FOURTH);
        (room.radio.loss, room.agents[3].3) = (0.2, reply);
        room.play(2000);
        assert_eq!(room.heard_by(1) + room.heard_by(2), 0);
        room.heard_by(3) as f64 / 2000.0
    };
    assert!((delivered(None) - 0.8 * 0.8 * 0.8).abs() < 0.04);
    assert!((0.98..=1.0).contains(&delivered(Some(TO_FIRST))));

    let traffic = row(4, 300.0, TO_FOURTH).play(20);
    assert!(traffic.read == 0 && traffic.causes[Loss::OutOfRange as usize] >= 19);
}

#[test]
fn on_both_models_a_wire_carries_floods_and_relayed_messages_but_no_broadcast() {
    for (speech, is_carried) in [(BROADCAST, false), (FLOOD, true), (TO_FOURTH, true)] {
        for (is_disc, role) in
            [(true, Role::Wired), (false, Role::Wired), (true, Role::Relay), (false, Role::Relay)]
        {
            let mut room = room(&[
                (0.0, Some(speech)),
                (200.0, None),
                (5000.0, None),
                (5200.0, Some(TO_FIRST)),
            ]);
            (room.agents[1].2, room.agents[2].2) = (role, role);
            let _ = if is_disc { room.run(50).0 } else { room.play(50) };
            let heard = [0, 3].map(|agent| room.heard_by(agent));
            assert!(
                heard.iter().all(|&count| count == 0 || (48..=50).contains(&count)),
                "{heard:?}"
            );
            assert_eq!(
                heard.map(|count| count > 0),
                [role == Role::Wired, role == Role::Wired && is_carried]
            );
        }
    }
}

#[test]
fn the_index_and_the_limit_on_interference_change_next_to_nothing() {
    let run = |is_plain| {
        let agents = (0..120)
            .map(|index| (f64::from(index * index % 97) * 60.0 + f64::from(index), Some(TOGETHER)));
        let mut room = Room { drift: 0.03, ..room(&Vec::from_iter(agents)) };
        room.radio.shadowing_db = 3.0;
        room.play_at(Site::default(), 20, is_plain)
    };
    let (quick, plain) = (run(false), run(true));
    assert!(
        quick.read > 1000 && quick.read.abs_diff(plain.read) * 200 < plain.read,
        "{quick:?} {plain:?}"
    );
    assert_eq!(quick.airtime, plain.airtime);
}

#[test]
fn other_cars_that_sleep_load_the_channel_like_ones_that_never_do() {
    let chatter: Speech = |context, _| {
        (0..20)
            .for_each(|step| context.set_timer(Seconds::from_millis(50 * step), BROADCAST_LATER));
    };
    let run = |is_plain| {
        let mut room = row(2, 200.0, chatter);
        (room.radio.background_per_km, room.radio.shadowing_db) = (100.0, 3.0);
        let street = vec![Point { x: -1500.0, y: 0.0 }, Point { x: 1700.0, y: 0.0 }];
        let traffic =
            room.play_at(Site { streets: vec![street], ..Site::default() }, 250, is_plain);
        (traffic.read as f64 / traffic.sent as f64, busy(traffic))
    };
    let (quick, plain) = (run(false), run(true));
    // 1,000 beacons a second on each kilometre, of 408 µs, are sensed on 584 m: an offered load of 0.24.
    assert!((quick.1 - 0.22).abs() < 0.04 && (plain.1 - 0.22).abs() < 0.04, "{quick:?} {plain:?}");
    assert!(quick.0 < 0.9 && (quick.0 - plain.0).abs() < 0.025, "{quick:?} {plain:?}");
}
