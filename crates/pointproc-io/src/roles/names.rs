//! The table of what a column's name suggests.

use crate::cells::content::Content;
use crate::table::Table;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Hint {
    Time,
    /// A clock that is read beside a date.
    TimeOfDay,
    /// A length of time, and so no time of day.
    Duration,
    Year,
    Month,
    Week,
    Day,
    /// The hour and the minute as one number: 0522.
    HourMinute,
    Hour,
    Minute,
    Second,
    Start,
    Stop,
    Channel,
    /// A repetition of one experiment.
    Trial,
    /// A machine, a patient or the like.
    Unit,
    /// It may label units, or only rows.
    Identifier,
    /// 1 for an event.
    Status,
    /// 1 for the end of observation.
    Censored,
    /// A status for which both conventions are common.
    EitherStatus,
    Count,
    /// A count if the times are bins, and otherwise a property of each event.
    Amount,
    /// An amount that is more often a count.
    Tally,
    Index,
}

/// Names are in lower case, with an underscore between words. A star stands for any further words.
const RULES: [(Hint, &str); 24] = [
    (Hint::Time, "t time times timestamp timestamps datetime date dates day days hours year when gap gaps"),
    (Hint::TimeOfDay, "time time_* *_time tod clock hhmm hhmmss hour hours uhrzeit zeit heure hora ora tijd"),
    (
        Hint::Duration,
        "duration *_duration duration_* downtime downtime_* down_time repair_time run_time runtime response_time \
         wait wait_time waiting_time delay elapsed elapsed_time length ttr mttr outage uptime dauer",
    ),
    (Hint::Year, "year yr yyyy yy iyear jahr annee ano iso_year isoyear epi_year epiyear mmwr_year"),
    (Hint::Week, "week wk ww woche kw semaine semana iso_week isoweek epi_week epiweek mmwr_week week_n* weekn*"),
    (Hint::HourMinute, "hrmn hrmin hhmm"),
    (Hint::Month, "month mo mon mth mm imonth monat mois mes"),
    (Hint::Day, "day da dy dd iday dom tag jour dia"),
    (Hint::Hour, "hour hr ho hh"),
    (Hint::Minute, "minute min mi mn mm"),
    (Hint::Second, "second sec se ss sc seconds"),
    (
        Hint::Start,
        "start tstart t_start start_* *_start begin entry entry_* *_entry enter time1 t0 from installed install_* \
         installation_date commissioned in_service truncation left_truncation",
    ),
    (Hint::Stop, "stop tstop t_stop stop_* *_stop end tend end_* *_end exit exit_* time2 t1 to"),
    (Hint::Channel, "channel neuron cell cluster electrode spike_clusters type_event"),
    (Hint::Trial, "trial sweep rep repetition"),
    (Hint::Unit, "system unit engine machine subject"),
    (
        Hint::Identifier,
        "id patient subj participant person individual animal vehicle car truck aircraft asset device equipment pump \
         serial sn vin computer sys sample_id item_id pid seq_idx sequence cascade",
    ),
    (
        Hint::Status,
        "event events observed status state failure failed fail fault event_* *_event *_status is_failure delta \
         indicator recurrence type",
    ),
    (Hint::Censored, "censored is_censored right_censored suspended suspension"),
    (Hint::EitherStatus, "censor cens censoring censor_* censoring_* c"),
    (Hint::Count, "count counts n freq frequency events failures n_events num_events event_count occurrences"),
    (
        Hint::Amount,
        "number num total cases deaths accidents incidents fail failed qty quantity *_count *_counts n_* num_* number_*",
    ),
    (Hint::Tally, "cases accidents incidents"),
    (Hint::Index, " unnamed_0 index idx id no nr row rownames x 1 index_level_0"),
];

/// Words that may follow the name of a label, as in `machine_id`.
const LABEL_ENDINGS: [&str; 9] = ["id", "ids", "no", "nr", "num", "number", "index", "idx", "name"];

fn fits(pattern: &str, name: &str) -> bool {
    match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(ending), _) => name.ends_with(ending),
        (_, Some(opening)) => name.starts_with(opening),
        _ => name == pattern,
    }
}

impl Table<'_> {
    pub(super) fn suggests(&self, column: usize, hint: Hint) -> bool {
        let name = self.stem(column);
        let is_label = matches!(hint, Hint::Channel | Hint::Trial | Hint::Unit | Hint::Identifier);
        let bare = LABEL_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)).filter(|_| is_label);
        let bare = bare.map(|bare| bare.trim_end_matches('_'));
        let mut patterns = RULES.iter().filter(|rule| rule.0 == hint).flat_map(|rule| rule.1.split(' '));
        self.hints.header.is_some() && patterns.any(|pattern| fits(pattern, &name) || bare == Some(pattern))
    }

    /// Whether a column only numbers the rows, as those that R and pandas write do.
    pub(crate) fn is_index(&self, column: usize) -> bool {
        let is_named = self.suggests(column, Hint::Index) && !(self.hints.numbered && self.stem(column) == "1");
        if self.width() < 2 || !(is_named || column == 0) {
            return false;
        }
        let values = self.numbers(column);
        let counts = values.len() >= 3
            && values.len() == self.len()
            && values[0] <= 1.0
            && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        // R calls a lone vector x, and its row numbers X.
        let is_lone_vector = self.stem(column) == "x" && column > 0 && !counts;
        let is_whole = values.iter().all(|value| value.fract() == 0.0) && self.content(column) != Content::Dates;
        let is_timely = [Hint::Time, Hint::Month, Hint::Week, Hint::Hour, Hint::Minute, Hint::Second]
            .into_iter()
            .any(|hint| self.suggests(column, hint));
        (is_named && is_whole && !is_lone_vector) || (counts && column == 0 && !is_timely)
    }
}

/// The columns that have no role yet.
pub(super) struct Free(Vec<usize>);

impl Free {
    pub(super) fn new(width: usize) -> Self {
        Self((0..width).collect())
    }

    pub(super) fn take(&mut self, columns: impl IntoIterator<Item = usize>) {
        columns.into_iter().for_each(|column| self.0.retain(|&free| free != column));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.0.iter().copied()
    }

    /// Those whose names give any of the hints, in the order of the hints.
    pub(super) fn suspects(&self, table: &Table, hints: &[Hint]) -> Vec<usize> {
        let mut found = Vec::new();
        for &hint in hints {
            let new: Vec<usize> =
                self.iter().filter(|column| table.suggests(*column, hint) && !found.contains(column)).collect();
            found.extend(new);
        }
        found
    }
}
