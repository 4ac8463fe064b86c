//! One line of the results: what was measured in each run, and how it compares with its aim.

#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub value: f64,
    /// Requests that were refused, broke off or timed out.
    pub failures: u64,
}

impl From<f64> for Sample {
    fn from(value: f64) -> Self {
        Self { value, failures: 0 }
    }
}

/// A bound on the ratio where there is a baseline, and otherwise on the figure.
#[derive(Clone, Copy)]
pub enum Aim {
    AtLeast(f64),
    AtMost(f64),
}

pub struct Row {
    pub work: String,
    pub unit: &'static str,
    pub aim: Option<Aim>,
    pub failures: u64,
    figures: Vec<f64>,
    baselines: Vec<f64>,
}

impl Row {
    pub fn new(work: impl Into<String>, unit: &'static str) -> Self {
        Self { work: work.into(), unit, aim: None, failures: 0, figures: Vec::new(), baselines: Vec::new() }
    }

    pub fn at_least(self, aim: f64) -> Self {
        Self { aim: Some(Aim::AtLeast(aim)), ..self }
    }

    pub fn at_most(self, aim: f64) -> Self {
        Self { aim: Some(Aim::AtMost(aim)), ..self }
    }

    pub fn record(&mut self, figure: impl Into<Sample>) {
        let figure = figure.into();
        self.figures.push(figure.value);
        self.failures += figure.failures;
    }

    /// The figure and its baseline must come from the same run. A baseline that failed spoils the ratio too.
    pub fn compare(&mut self, figure: impl Into<Sample>, baseline: impl Into<Sample>) {
        let baseline = baseline.into();
        self.record(figure);
        self.baselines.push(baseline.value);
        self.failures += baseline.failures;
    }

    pub fn figure(&self) -> Option<f64> {
        median(self.figures.clone())
    }

    pub fn baseline(&self) -> Option<f64> {
        median(self.baselines.clone())
    }

    /// The median of each run's ratio, so that a slow spell of the machine falls on both sides.
    pub fn ratio(&self) -> Option<f64> {
        median(self.figures.iter().zip(&self.baselines).map(|(figure, baseline)| figure / baseline).collect())
    }

    /// The value that is compared with the aim.
    pub fn reached(&self) -> Option<f64> {
        self.ratio().or(self.figure())
    }

    /// 1 is exactly the aim, and more is better.
    pub fn share_of_aim(&self) -> Option<f64> {
        Some(match self.aim? {
            Aim::AtLeast(aim) => self.reached()? / aim,
            Aim::AtMost(aim) => aim / self.reached()?.max(0.0),
        })
    }

    pub fn is_met(&self) -> bool {
        self.failures == 0 && self.share_of_aim().is_some_and(|share| share >= 1.0)
    }
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}
