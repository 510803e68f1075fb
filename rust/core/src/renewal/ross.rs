//! Ross's approximation: the renewals within an Erlang time of the same mean.

use crate::laws::Law;
use crate::numerics::quadrature::integrate;
use crate::numerics::special::{ln_gamma, ln_gamma_kernel};
use crate::work::interrupted;

pub fn ross(law: &Law, t: f64, phases: usize) -> f64 {
    if t == 0.0 {
        return 0.0;
    }
    let rate = phases as f64 / t;
    let features: Vec<f64> = [0.0, 1e-6, 0.05, 0.7, 4.0, 30.0]
        .map(|level| law.inverse_cumulative_hazard(level))
        .into_iter()
        .chain(law.kinks())
        .collect();
    // A life sees at most k phases end when it is shorter than the Erlang time of k + 1.
    let at_most = |k: usize| {
        let (shape, ln_gamma_shape) = (k as f64 + 1.0, ln_gamma(k as f64 + 1.0));
        let (low, high) = ((shape - 12.0 * shape.sqrt()).max(0.0), shape + 12.0 * shape.sqrt() + 40.0);
        let inside = features.iter().map(|age| age * rate).filter(|x| (low..high).contains(x));
        let mut breaks: Vec<f64> = inside.chain([low, shape, high]).collect();
        breaks.sort_by(f64::total_cmp);
        integrate(|x| law.cdf(x / rate) * ln_gamma_kernel(shape, ln_gamma_shape, x).exp() / x, &breaks)
    };
    let (mut weights, mut renewals, mut below) = (Vec::new(), Vec::<f64>::new(), 0.0);
    for k in (0..phases).take_while(|_| !interrupted()) {
        weights.push(at_most(k) - below);
        below += weights[k];
        let later: f64 = weights[1..].iter().zip(renewals.iter().rev()).map(|(weight, m)| (1.0 + m) * weight).sum();
        renewals.push((weights[0] + later) / (1.0 - weights[0]));
    }
    renewals.pop().unwrap_or(f64::NAN)
}
