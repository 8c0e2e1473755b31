use sp_problems::{Counted, Quadratic, TestFunction};

use crate::assert_close;

#[test]
fn values_match_the_reference() {
    let x: Vec<f64> = (1..=20).map(|i| f64::from(i) / 10.0).collect();
    let expected = [
        787.36,
        28.7,
        2034.34,
        228.7,
        29760.917722,
        0.6658595942629517,
        5.979162306506542,
        1.3199972152709962,
        412.3,
        2843.0138,
    ];
    assert_eq!(TestFunction::ALL.len(), expected.len());
    for (function, expected) in TestFunction::ALL.iter().zip(expected) {
        assert_close(function.value(&x), expected, 1e-10 * expected);
    }
}

#[test]
fn every_function_is_zero_at_its_optimum_and_positive_at_a_start() {
    for &function in TestFunction::ALL {
        for dimension in [1, 2, 20, 5000] {
            assert_eq!(function.value(&function.optimum(dimension)), 0.0, "{function}");
            let start = function.random_start(dimension, 3);
            assert!(start.iter().all(|v| function.start_range().contains(v)));
            assert!(start.iter().all(|v| function.domain().contains(v)));
            assert!(dimension == 1 || function.value(&start) > 0.0, "{function}");
        }
    }
}

#[test]
fn names_parse_and_an_unknown_one_lists_the_choices() {
    for &function in TestFunction::ALL {
        assert_eq!(function.to_string().parse(), Ok(function));
    }
    assert_eq!(" Skewed_Quartic".parse(), Ok(TestFunction::SkewedQuartic));
    let message = "banana".parse::<TestFunction>().unwrap_err().to_string();
    assert!(message.contains("`banana`") && message.contains("rosenbrock, sphere"), "{message}");
}

#[test]
fn the_rotated_quadratic_has_the_stated_eigenvalues() {
    // In two dimensions the trace and the determinant fix both.
    let bowl = Quadratic::rotated(2, 1000.0, 5).unwrap();
    let (a, d) = (bowl.value(&[2.0, 1.0]), bowl.value(&[1.0, 2.0]));
    let b = (bowl.value(&[2.0, 2.0]) - a - d) / 2.0;
    assert_close(a + d, 1001.0, 1e-9);
    assert_close(a * d - b * b, 1000.0, 1e-6);
    assert!(b.abs() > 1.0, "the axes are not rotated");
}

#[test]
fn quadratics_refuse_what_they_cannot_be() {
    assert!(Quadratic::sphere(0).is_err());
    assert!(Quadratic::rotated(3, f64::NAN, 0).is_err());
    let message = Quadratic::rotated(1_000_000, 10.0, 0).unwrap_err().to_string();
    assert_eq!(message, "the dimension must be from 1 to 2000, but is 1000000");
    assert!(Quadratic::sphere(3).unwrap().value(&[1.0]).is_nan());
}

#[test]
fn failed_measurements_are_counted_too() {
    let mut loss = Counted::new(|x: &[f64]| x[0].sqrt());
    assert_eq!(loss.measure(&[4.0]), 2.0);
    assert!(loss.measure(&[-1.0]).is_nan());
    assert_eq!(loss.count(), 2);
}
