//! Results survive JSON.

use pointproc_hypothesis::synchrony::{SynchronyOptions, synchrony};
use pointproc_hypothesis::{TestOptions, check_model, test};
use pointproc_testkit::{model, simulate, simulate_trials};

macro_rules! assert_round_trip {
    ($value:expr) => {
        let before = $value;
        let after = [before.clone(), serde_json::from_str(&serde_json::to_string(&before).unwrap()).unwrap()];
        assert_eq!(after[1], before);
    };
}

#[test]
fn tests_checks_and_synchrony_read_back() {
    let process = model("poisson", "rate=5");
    let events = simulate(&*process, 20.0, 0);
    assert_round_trip!(test("laplace").unwrap().run(&events, &TestOptions::new()).unwrap());
    assert_round_trip!(check_model(&*process, &events).unwrap());
    let spikes = simulate_trials(&*model("poisson", "rate=[20,20,0]"), 1.0, 10, 0);
    let result = synchrony(&spikes, 0.01, &SynchronyOptions::new()).unwrap();
    assert!(!result.skipped.is_empty() && !result.results.is_empty());
    assert_round_trip!(result);
}
