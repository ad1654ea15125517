// Every file here is synthetic. A '|' stands for a line break.

#include <cmath>
#include <limits>

#include "support/helpers.hpp"

namespace headrace::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

constexpr Seconds june_21{1687305600.0};  // 2023
constexpr double no_reading = std::numeric_limits<double>::quiet_NaN();

/// A file as the reader takes it.
class Logged {
public:
    explicit Logged(std::string_view text, const LoggerOptions& options = {})
        : table(parse_logger_csv(lines_of(text), options)), text_(text) {}

    const Logged& times(const std::vector<Seconds>& expected, Seconds origin = {}) const {
        std::vector<double> found;
        found.reserve(table.records.size());
        for (const Record& record : table.records) {
            found.push_back((record.time - origin).count());
        }
        std::vector<double> wanted(expected.size());
        std::ranges::transform(expected, wanted.begin(), [](Seconds time) { return time.count(); });
        EXPECT_EQ(found, wanted) << text_;
        return *this;
    }

    const Logged& reads(std::string_view name, const std::vector<double>& expected) const {
        std::vector<double> found;
        found.reserve(table.records.size());
        for (const Record& record : table.records) {
            found.push_back(record.values[table.channel(name)]);
        }
        EXPECT_THAT(found, ::testing::Pointwise(::testing::NanSensitiveDoubleEq(), expected))
            << text_;
        return *this;
    }

    void says(std::string_view words) const {
        EXPECT_THAT(warnings(), ::testing::Contains(HasSubstr(words))) << text_;
    }

    void is_clean() const { EXPECT_THAT(warnings(), IsEmpty()) << text_; }

    [[nodiscard]] std::vector<std::string> warnings() const {
        std::vector<std::string> lines(table.warnings.size());
        std::ranges::transform(table.warnings, lines.begin(),
                               [](const Diagnostic& warning) { return to_string(warning); });
        return lines;
    }

    LoggerTable table;

private:
    std::string text_;
};

std::string logger_error(std::string_view text, const LoggerOptions& options = {}) {
    return error_of([&] { static_cast<void>(parse_logger_csv(lines_of(text), options)); });
}

TEST(LoggerHeader, IsFoundAmongTitlesSettingsAndUnits) {
    for (const std::string top :
         {"Station,Weir Road,North|Time,Head,Flow", "Weir Road,North,a,b,c|Time,Head,Flow",
          "From,2023-06-21 08:00|To,2023-06-21 09:00|Printed,2023-06-22|Serial,88|Time,Head,Flow",
          "Time zone,local,none|Start time,unknown,x|Timestamp,Head,Flow",
          "2023-06-22,Export|Time,Head,Flow",
          "# time is local, head in m, flow in L/s|Hetki,Head,Flow", "sep=,|Time,Head,Flow|,m,L/s",
          "# Time,Head,Flow", ",Head,Flow|Time,m,L/s", ",Head,Flow|,mvp,l/sek",
          "Tag,Head,Flow|Description,Inlet,Outlet|Units,m,L/s",
          "TOA5,Weir,CR1000,88,Std,CPU:a,7,Hourly|TIMESTAMP,Head,Flow|TS,m,L/s|,Avg,Smp"}) {
        const Logged log{top + "|2023-06-21 08:00,52.5,7|2023-06-21 09:00,51,8"};
        EXPECT_THAT(log.table.columns, ElementsAre("Head", "Flow")) << top;
        log.times({8h, 9h}, june_21).reads("Head", {52.5, 51}).is_clean();
    }
    Logged{"Start,2023-06-21,Step,5|Range,0,100|time_s,Head|0,52|5,51"}
        .times({0s, 5s})
        .reads("Head", {52, 51})
        .is_clean();
    Logged{"Time,mm|,regn|2023-06-21,4"}.reads("mm", {4}).is_clean();
    Logged{"Station,a,b|Time,17,18|2023-06-21,1,2"}.reads("18", {2}).is_clean();
    Logged{"Date Time Head|2023-06-21  08:00   52.5"}
        .times({8h}, june_21)
        .reads("Head", {52.5})
        .is_clean();
}

TEST(LoggerHeader, InDoubtIsNamedAndCanBeSet) {
    const std::string text = "Weir,Road|Hetki,Head|2023-06-21,52";
    Logged{text}.says("though line 2 could be; if it is, set header_line");
    Logged{text, {.header_line = 2}}.reads("Head", {52}).is_clean();
    EXPECT_THAT(logger_error(text, {.header_line = 9}), HasSubstr("no row starts on it"));
    Logged{"88,Weir,3|time_s,Head,Flow|0,52,7"}
        .reads("Flow", {7})
        .says("line 1: warning: rows above the header");
}

TEST(LoggerHeader, OfJoinedFilesIsMatchedByName) {
    Logged{"t (s),Head|,m|0,52|t (s),Head|,m|1,51"}.reads("Head", {52, 51}).is_clean();
    Logged{"t (s),Head,Flow|0,52,7|t (s),Flow,Level|1,8,3|t (s),Head,Flow|2,50,9"}
        .reads("Head", {52, no_reading, 50})
        .reads("Flow", {7, 8, 9})
        .reads("Level", {no_reading, 3, no_reading})
        .says("line 3: warning: the header changes");
    EXPECT_THAT(logger_error("t (s),Head|,m|0,52|t (s),Head|,bar|1,5"),
                HasSubstr("line 5: error: the unit of column Head changes from 'm' to 'bar'"));
    EXPECT_THAT(logger_error("time_s,Head|0,52|1,51|time_min,Head|1,50"),
                HasSubstr("line 4: error: this row looks like a new header"));
}

TEST(LoggerRows, AreNeverDroppedWithoutAWord) {
    const Logged log{
        "Time,Head|#####,50|2023-06-21 08:00,52|,49|2023-06-21 09:00,51|Total,103|2 records"};
    log.reads("Head", {52, 51});
    EXPECT_THAT(log.warnings(),
                ElementsAre(HasSubstr("2 rows: '#####,50' on line 2, ',49' on line 4"),
                            HasSubstr("totals, are left out (2 rows: 'Total,103' on line 6")));
    Logged{"Time,Head|2023-06-21 08:00,|2023-06-21 09:00,51"}
        .reads("Head", {no_reading, 51})
        .is_clean();
    Logged{"Time,Head|2023-06-21 08:00,52|2023-06-21 09:1"}
        .reads("Head", {52})
        .says("'2023-06-21 09:1' on line 3");
    Logged{"Date,Time,Head|2023-06-21,08:00,52|2023-06-21,Mean,52"}
        .reads("Head", {52})
        .says("line 3");
    Logged{"No,Time,Head|1,2023-06-21 08:00,52|Max,2023-06-21 08:00,52"}
        .reads("Head", {52})
        .says("line 3");
    EXPECT_THAT(logger_error("Time,Head|2023-06-31 08:00,52|2023-07-01 09:00,51"),
                HasSubstr("line 2: error: '2023-06-31 08:00' is not a date"));
    EXPECT_THAT(logger_error("time_s,Head,Note|0,52,\"shut|1,51,|2,50,\"open"),
                HasSubstr("line 2: error: the quotation mark"));
}

TEST(LoggerRows, RaggedRepeatedOrUnsortedAreKeptWithAWarning) {
    Logged{"time_s,Head,Flow|0,52|1,51,8"}
        .reads("Flow", {no_reading, 8})
        .says("line 2: warning: some rows have fewer cells");
    Logged{"time_s;Head|0;52;valve shut"}.reads("Head", {52}).says("'valve shut' on line 2");
    EXPECT_THAT(logger_error("time_s,Head,State|0,52,5,ok"), HasSubstr("decimal commas"));
    Logged{"time_s,Head|0,52|0,51"}
        .reads("Head", {52, 51})
        .says("line 3: warning: a time occurs more than once");
    Logged{"Time,Head|2023-06-21 01:20,1|2023-06-21 01:50,2|2023-06-21 01:10,3|2023-06-21 01:40,4"}
        .reads("Head", {3, 1, 4, 2})
        .says("line 4: warning: the times are out of order");
    Logged{"time_s,Head|2,50|1,51|0,52"}.reads("Head", {52, 51, 50}).is_clean();
}

TEST(LoggerRows, ShareOneWarningForOneFault) {
    std::string text = "time_s,Head";
    for (int row = 0; row < 1000; ++row) {
        text += "|" + std::to_string(row) + (row == 500 ? ",52" : ",Bad") + "|Subtotal," +
                std::to_string(row);
    }
    const Logged log{text};
    EXPECT_EQ(log.table.records.size(), 1000U);
    EXPECT_THAT(log.warnings(),
                ElementsAre(HasSubstr("999 rows: 'Bad' on line 2, the last on line 2000"),
                            HasSubstr("999 rows: 'Subtotal,0' on line 3"),
                            HasSubstr("1 row: 'Subtotal,999'")));
}

TEST(LoggerTimes, ManySpellingsGiveOneInstant) {
    for (const std::string_view text :
         {"Date,Time,AM/PM,Head|6/21/2023,1:45,PM,52", "Time,,Head|6/21/2023 1:45,p.m.,52",
          "Time,Date,Head|13:45,2023-06-21,52", "Time,Head|13:45 21/06/2023,52",
          "Time,Head|Wed Jun 21 13:45:00 2023,52", "Time,Head|21JUN2023:13:45:00,52",
          "Zeit;Head|21. Juni 2023 13.45 Uhr;52", "Time,Head|202306211345,52",
          "Time,Head|06.21.2023 13:45,52", "Time (yy-mm-dd),Head|23-06-21 13:45,52",
          "Time,Head|2023-06-20 37:45,52", "Year,Month,Day,Hour,Minute,Head|2023,6,21,13,45,52",
          "Day,Month,Year,Time,Head|21,Jun,2023,13:45,52", "Year,DOY,hhmm,Head|2023,172,1345,52",
          "Date,Hour,Min,Head|2023-06-21,13,45,52", "Date,Time,Head|20230621,13:45,52",
          "Unix time,Head|1687355100,52", "epoch_ms,Head|1687355100000,52"}) {
        Logged{text}.times({13h + 45min}, june_21).reads("Head", {52}).is_clean();
    }
    Logged{"Time,Head|2023-06-21 24:00,52"}.times({24h}, june_21).is_clean();
    Logged{"Date,Time,ms,Head|2023-06-21,08:00:00,250,52"}.times({8h + 250ms}, june_21).is_clean();
    Logged{"Date,Time,Head|2023-06-21,08:00,52|,09:00,51"}
        .times({8h, 9h}, june_21)
        .says("take that of the row above");
    EXPECT_THAT(logger_error("Date,Time,AM/PM,Head|6/21/2023,1:45,PM,52|6/21/2023,2:45,,52"),
                HasSubstr("line 3: error: '' is not AM or PM"));
    EXPECT_THAT(logger_error("Month,Day,Head|6,21,52"), HasSubstr("no year"));
}

TEST(LoggerTimes, NumbersThatAreDatesAreReadWithAWarning) {
    Logged{"Date,Head|45098.57292,52"}.times({13h + 45min}, june_21).says("serial date");
    Logged{"Date,Time,Head|45098,0.572916667,52"}
        .times({13h + 45min}, june_21)
        .says("fraction of a day");
    Logged{"Date,Time,Head|2023-06-21,945,52"}
        .times({9h + 45min}, june_21)
        .says("time of day 9:45:00");
    Logged{"Time,Head|1687355100,52"}.times({13h + 45min}, june_21).says("Unix time");
    Logged{"Time,Head|1687355100500,52"}.times({13h + 45min + 500ms}, june_21).says("Unix time");
    EXPECT_THAT(logger_error("Time,Head|45098.5,52"), HasSubstr("serial date, set time_format"));
    Logged{"Time,Head|45098.5,52", {.time_format = TimeFormat::serial_date}}
        .times({12h}, june_21)
        .is_clean();
    Logged{"Date,Head|45098.5,52", {.time_unit = 1s}}.times({45098500ms}).is_clean();
}

TEST(LoggerTimes, ElapsedTimeTakesItsFormFromTheHeader) {
    for (const std::string_view text :
         {"Elapsed [mm:ss],Head|00:00,52|01:30,51", "Time,Head|min:sec,m|00:00,52|01:30,51",
          "Time,Head|00:00.0,52|01:30.0,51", "Time,Head|0:00:00,52|0:01:30,51",
          "Time,Head|0 days 00:00:00,52|0 days 00:01:30,51", "Time,Head|min,m|0,52|1.5,51",
          "Time (mS),Head|0,52|90000,51", "Sample,Elapsed seconds,Head|1,0,52|2,90,51",
          ",time_s,Head|0,0,52|1,90,51", "Flow (L/s),time_s,Head|7,0,52|8,90,51",
          "Minute,Second,Head|0,0,52|1,30,51"}) {
        Logged{text}.times({0s, 90s}).reads("Head", {52, 51}).is_clean();
    }
    Logged{"Time (dd:hh:mm),Head|01:02:30,52"}.times({26h + 30min}).is_clean();
    const std::string open = "Elapsed,Head|00:00,52|01:30,51";
    Logged{open}.times({0s, 90min}).says("'01:30' is read as hours and minutes");
    Logged{open, {.time_format = TimeFormat::minutes_seconds}}.times({0s, 90s}).is_clean();
    Logged{"Time,Head|08:00,52|08:30,51"}.times({8h, 8h + 30min}).is_clean();
    Logged{"Time,Head|23:50,52|00:10,51"}
        .times({24h - 10min, 24h + 10min})
        .says("taken as the next day");
    EXPECT_THAT(logger_error("Time (10 ms),Head|0,52"), HasSubstr("set time_unit"));
}

TEST(LoggerTimes, TheYearMayComeFirstOrLast) {
    Logged{"Time,Head|23-06-21 23:00,52|23-06-22 00:00,51"}
        .times({23h, 24h}, june_21)
        .says("with the year first");
    Logged{"Time,Head|21/06/23 08:00,52|22/06/23 08:00,51"}.times({8h, 32h}, june_21).is_clean();
    Logged{"Time,Head|21/06/23 08:00,52"}
        .times({8h}, june_21)
        .says("if the year is first, set date_order");
    const std::string daily = "Date,Head|23/06/21,52|23/06/22,51";
    EXPECT_THAT(logger_error(daily),
                HasSubstr("line 2: error: '23/06/21' may have the day or the year first"));
    Logged{daily, {.date_order = DateOrder::year_first}}.times({0h, 24h}, june_21).is_clean();
    // With the year first, 31 June would be a day in 2031.
    EXPECT_THAT(logger_error("Date,Head|29/06/23,1|30/06/23,2|31/06/23,3"),
                HasSubstr("line 4: error: '31/06/23'"));
    EXPECT_THAT(logger_error("Date,Head|21/06/2023,1|06/22/2023,2"),
                HasSubstr("line 3: error: '06/22/2023'"));
}

TEST(LoggerTimes, ZonesAreOffsets) {
    for (const std::string_view text :
         {"Time,Head|2023-06-21 10:00 CEST,52|2023-06-21 10:00 CET,51",
          "Time,Head|2023-06-21 09:00 BST,52|2023-06-21 09:00 GMT,51",
          "Date,Time,Zone,Head|2023-06-21,04:00,EDT,52|2023-06-21,04:00,EST,51",
          "Time,UTC offset,Head|2023-06-21 10:00,2,52|2023-06-21 10:00,1,51"}) {
        Logged{text}.times({8h, 9h}, june_21).reads("Head", {52, 51}).is_clean();
    }
    const std::string indian = "Time,Head|2023-06-21 13:30 IST,52";
    EXPECT_THAT(logger_error(indian),
                AllOf(HasSubstr("line 2: error: the time zone 'IST'"), HasSubstr("zone_offsets")));
    Logged{indian, {.zone_offsets = {{"IST", 330min}}}}.times({8h}, june_21).is_clean();
    Logged{"Time,Head|2023-06-21 09:00 BST,52"}
        .times({8h}, june_21)
        .says("'BST' is taken as UTC+01:00");
    Logged{"#,\"Date Time, GMT-05:00\",Head|1,06/21/23 03:00:00 AM,52"}
        .times({8h}, june_21)
        .says("UTC-05:00");
    Logged{"Time (CET),Head|2023-06-21 08:00,52"}
        .times({8h}, june_21)
        .says("stay on the file's clock");
    Logged{"Time,TZ,Head|2023-06-21 08:00,Europe/Rome,52"}
        .times({8h}, june_21)
        .says("stay on the file's clock");
    Logged{"Time,Zone,Head|2023-06-21 08:00,West,52"}
        .times({8h}, june_21)
        .says("column Zone holds text");
    Logged{"Time,Head|2023-06-21 08:00Z,52|2023-06-21 09:00,51"}.says("name no time zone");
    EXPECT_THAT(
        logger_error(
            "Time,Head|2023-06-21 07:00-08:00,1|2023-06-21 08:00-09:00,2|2023-06-21 09:00-10:00,3"),
        HasSubstr("looks like a period"));
}

TEST(LoggerTimes, ASecondColumnOfTimesMustAgree) {
    Logged{"Time,Head,Time,Flow|2023-06-21 08:00,52,2023-06-21 08:00,7"}
        .reads("Flow", {7})
        .is_clean();
    EXPECT_THAT(logger_error("Time,Head,Time,Flow|2023-06-21 08:00,52,2023-06-21 08:07,7"),
                HasSubstr("has another time, '2023-06-21 08:07'"));
    const std::string periods = "Start,End,Volume|2023-06-21 08:00,2023-06-21 09:00,25";
    Logged{periods, {.time_column = "end"}}.times({9h}, june_21).says("column Start holds text");
    EXPECT_THAT(logger_error(periods, {.time_column = "Stop"}),
                HasSubstr("the columns are Start, End, Volume"));
    Logged{"Date,Time (h)|2023-06-21,5|2023-06-22,6"}
        .times({0h, 24h}, june_21)
        .reads("Time (h)", {5, 6})
        .is_clean();
}

TEST(LoggerReadings, ThreeDecimalsAreNotThousands) {
    Logged{"time_s,Head|0,5.250|1,5.125"}.reads("Head", {5.25, 5.125}).is_clean();
    EXPECT_THAT(logger_error("time_s;Head|0;5.250"), HasSubstr("set decimal_mark"));
    EXPECT_THAT(logger_error("time_s,Head|0,\"5,250\""), HasSubstr("set decimal_mark"));
    Logged{"time_s;Volume;Head|0;5.250;1,5"}
        .reads("Volume", {5250})
        .says("'.' is taken to group thousands");
    Logged{"time_s;Volume|0;5.250|1;5.250,5"}.reads("Volume", {5250, 5250.5}).is_clean();
    Logged{"time_s,Head|0,５２．５"}.reads("Head", {52.5}).is_clean();
    Logged{"time_s,Head|0,52.5 m|1,51 m"}.reads("Head", {52.5, 51}).is_clean();
    EXPECT_THAT(logger_error("time_s,Head|0,52.5 m|1,5 bar"), HasSubstr("line 3: error: '5 bar'"));
}

TEST(LoggerReadings, StatusWordsAreGaps) {
    for (const std::string word :
         {"Bad", "Comm Fail", "Shutdown", "#N/A", "#VALUE!", "---", "1.#QNAN", "<0.1"}) {
        Logged{"time_s,Head|0," + word + "|1," + word + "|2,52"}
            .reads("Head", {no_reading, no_reading, 52})
            .says("2 rows: '" + word + "' on line 2");
    }
    Logged{"time_s,Head,Flow|0,Bad,7|1,Shutdown,8"}
        .reads("Head", {no_reading, no_reading})
        .says("taken as gaps");
    Logged{"time_s,Head|0,NaN|1,|2,52"}.reads("Head", {no_reading, no_reading, 52}).is_clean();
    Logged{"time_s,Head,Quality|0,52,Good|1,0,Bad"}
        .reads("Head", {52, 0})
        .says("marks as faulty are kept (1 row: 'Bad' on line 3)");
}

TEST(LoggerReadings, SentinelsAreNamedAndCanBeGaps) {
    const std::string text = "time_s,Head|0,52|1,-9999";
    Logged{text}.reads("Head", {52, -9999}).says("gap_values (1 row: '-9999' on line 3)");
    Logged{text, {.gap_values = {-9999}}}.reads("Head", {52, no_reading}).is_clean();
    Logged{"time_s,Volume|0,9998|1,9999"}.reads("Volume", {9998, 9999}).is_clean();
}

TEST(LoggerReadings, ALongTableGivesAChannelForEachTag) {
    Logged{"tag,time_s,value|PT1,0,52|PT1,1,51|FT1,0,7|FT1,2,8"}
        .times({0s, 1s, 2s})
        .reads("PT1", {52, 51, no_reading})
        .reads("FT1", {7, no_reading, 8})
        .says("column tag is taken to name the sensor");
    Logged{"time_s,Sensor ID,Value|0,17,52|0,18,7|0,18,8"}
        .reads("17", {52, no_reading})
        .reads("18", {7, 8})
        .says("more than once");
    Logged{"Site,Time,Head,Flow|A,2023-06-21,52,7|B,2023-06-21,40,3"}
        .reads("Head (B)", {40})
        .reads("Flow (A)", {7});
    Logged{"time_s,Logger,Head|0,old,52|1,old,51|2,new,50"}.reads("Head", {52, 51, 50});
}

TEST(LoggerReadings, AStrayByteSpoilsNoOtherLine) {
    Logged{"time_s,Höhe,Note|0,52,\xFC"}.reads("Höhe", {52});
}

TEST(LoggerForms, AMonthAloneStandsForItsFirstDay) {
    constexpr Seconds june_1 = june_21 - 480h;
    for (const char* text : {"month,kWh|2023-06,5|2023-07,6", "Month;kWh|06/2023;5|07/2023;6",
                             "Period,kWh|June 2023,5|July 2023,6",
                             "Bills for June 2023|Period,kWh|Jun-2023,5|Jul-2023,6"}) {
        Logged{text}.times({0s, 720h}, june_1).reads("kWh", {5.0, 6.0});
    }
}

}  // namespace
}  // namespace headrace::test
