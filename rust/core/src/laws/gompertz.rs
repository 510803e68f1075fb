use super::{Life, Trend};

#[derive(Clone, Copy, Debug)]
pub struct Gompertz {
    pub shape: f64,
    pub scale: f64,
}

impl Life for Gompertz {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        self.shape * (t / self.scale).exp_m1()
    }

    fn hazard(&self, t: f64) -> f64 {
        self.shape / self.scale * (t / self.scale).exp()
    }

    fn age_at(&self, cumulative_hazard: f64) -> f64 {
        self.scale * (cumulative_hazard / self.shape).ln_1p()
    }

    fn trend(&self) -> Trend {
        Trend::Rising
    }
}
