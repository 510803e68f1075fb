//! A function of a law, over a fleet.

use super::Broadcast;
use crate::laws::Law;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::{Result, arguments, choices};

choices! {
    enum Function {
        Sf = "sf",
        Cdf = "cdf",
        Pdf = "pdf",
        LnPdf = "logpdf",
        Hazard = "hazard",
        CumulativeHazard = "cumulative_hazard",
        InverseCumulativeHazard = "inverse_cumulative_hazard",
        RestrictedMean = "restricted_mean",
        MeanResidualLife = "mean_residual_life",
        Mean = "mean",
        Variance = "var",
    }
}

arguments! {
    struct Question<R> {
        function: Function,
        life: Law<R>,
        at: R,
    }
}

impl<R: Real> Question<R> {
    /// NaN where only one asset at a time has an answer.
    #[inline(always)]
    fn answer(&self) -> R {
        let (life, t, unborn) = (&self.life, self.at.max(0.0), self.at.below(0.0));
        match self.function {
            Function::Sf => unborn.select(1.0, life.probabilities(t).0),
            Function::Cdf => unborn.select(0.0, life.probabilities(t).1),
            Function::Pdf if R::LANES > 1 => {
                let at = life.hazards(t);
                unborn.select(0.0, (-at.cumulative).exp().weighs(at.hazard))
            }
            Function::Hazard => unborn.select(0.0, life.hazards(t).hazard),
            Function::CumulativeHazard => life.cumulative_hazard(t),
            Function::InverseCumulativeHazard => life.inverse_cumulative_hazard(self.at),
            Function::RestrictedMean if R::LANES > 1 => life.point(t).restricted_mean,
            Function::Mean => life.mean(),
            _ => R::of(f64::NAN),
        }
    }
}

fn answer_one(question: Question) -> f64 {
    let (life, t) = (&*question.life, question.at);
    match question.function {
        Function::Pdf | Function::Hazard if t < 0.0 => 0.0,
        Function::LnPdf if t < 0.0 => f64::NEG_INFINITY,
        Function::Sf if t >= 0.0 => life.sf(t),
        Function::Pdf => life.pdf(t),
        Function::LnPdf => life.ln_pdf(t),
        Function::Hazard => life.hazard(t),
        Function::RestrictedMean => life.restricted_mean(t.max(0.0)),
        Function::MeanResidualLife => life.mean_residual_life(t.max(0.0)) - t.min(0.0),
        Function::Variance => life.variance(),
        _ => question.answer(),
    }
}

/// Sets each value to the `function` of the asset's `life`, at its `at`.
pub fn evaluate_law(call: &Broadcast, values: &mut [f64]) -> Result<()> {
    let (rows, each) = (call.bind::<Question<Row>>()?, call.bind::<Question>()?);
    let one_by_one = |first: usize, left: Vec<usize>, values: &mut [f64]| {
        for (_, asset) in
            left.into_iter().enumerate().take_while(|(count, _)| count % 64 != 63 || !crate::work::interrupted())
        {
            values[asset - first] = each.get(asset).map_or(f64::NAN, answer_one);
        }
    };
    #[allow(clippy::redundant_closure, reason = "only a closure can be made to share in the SIMD")]
    rows.fill_in_rows(
        values,
        true,
        #[inline(always)]
        |question| question.answer(),
        one_by_one,
    );
    Ok(())
}
