//! Streets and timetables.
