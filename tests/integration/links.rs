//! Links: whatever is typed gives a route, and a route gives its link back.

use motewise::lab::{LABS, Route};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Links made of the real keys, with values that are sometimes valid.
fn link() -> impl Strategy<Value = String> {
    prop::sample::select(LABS).prop_flat_map(|lab| {
        let mut keys = vec!["preset", "seed", "at", "do", "embed", "nonsense", ""];
        keys.extend(lab.settings.iter().map(|setting| setting.key));
        let mut words = vec!["auto", "end", "true", "1e999", "NaN", "%00%ff", "a+b%26c", "é,=,"];
        words.extend(lab.presets.iter().map(|preset| preset.name));
        let value = prop_oneof![
            prop::sample::select(words).prop_map(String::from),
            "-?[0-9]{1,3}(\\.[0-9]{1,2})?",
            "[0-9]{1,21}:(meet|cut|pin)(:[0-9]{1,2}){0,3}",
            ".{0,12}",
        ];
        prop::collection::vec((prop::sample::select(keys), value), 0..8).prop_map(|pairs| {
            let pairs: Vec<_> = pairs.iter().map(|(key, value)| format!("{key}={value}")).collect();
            format!("#/{}?{}", lab.name, pairs.join("&"))
        })
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_route_survives_its_own_link(typed in prop_oneof![4 => link(), 1 => ".{0,40}"]) {
        let (route, _) = Route::parse(&typed);
        let (again, problems) = Route::parse(&route.to_string());
        prop_assert_eq!(problems, Vec::<String>::new());
        prop_assert_eq!(format!("{:?}", again.setup), format!("{:?}", route.setup));
        prop_assert_eq!((again.at, again.page), (route.at, route.page));
    }
}

#[test]
fn a_bad_link_says_what_was_wrong_and_keeps_the_rest() {
    let lab = LABS[0].name;
    let (route, problems) = Route::parse(&format!("#/{lab}?seed=7&colour=red&preset=none-such"));
    assert_eq!(route.to_string(), format!("#/{lab}?seed=7"));
    assert!(problems[0].contains("no preset `none-such`"), "{problems:?}");
    assert!(problems[1].contains("no setting `colour`"), "{problems:?}");

    let (route, problems) = Route::parse("#/alchemy?seed=7");
    assert_eq!(route.to_string(), Route::home().to_string());
    assert!(problems[0].contains("no lab `alchemy`"));
}

#[test]
fn acting_in_the_past_drops_what_was_done_later() {
    for lab in LABS {
        let Some(&(verb, count)) = lab.verbs.first() else { continue };
        let mut route = Route::new(lab);
        for step in [2, 9, 5] {
            route.intervene(step, verb, &[0, 1][..count]).unwrap();
        }
        let steps: Vec<_> = route.setup.interventions.iter().map(|each| each.step).collect();
        assert_eq!(steps, [2, 5]);
    }
}
