// The papers' methods, from the example files alone.

#include "support/command.hpp"

namespace headrace::test {
namespace {

class MethodCommand : public Command {
public:
    /// Both files are found from the folder of the examples.
    int run_example(const std::string& verb, const std::string& network,
                    const std::filesystem::path& scenario, const std::string& flags = "") {
        const std::filesystem::path examples = HEADRACE_SOURCE "/examples";
        return run("headrace", verb + " '" + (examples / network).string() + "' --scenario '" +
                                   (examples / scenario).string() + "' --out " + quoted("out") +
                                   " " + flags);
    }

    /// The station's scenario with one change, and its records beside it.
    int run_station(const std::string& from, const std::string& to) {
        std::string text = contents_of(HEADRACE_SOURCE "/examples/prs_station/twin.toml");
        text.replace(text.find(from), from.size(), to);
        static_cast<void>(folder.write(
            "records.csv", contents_of(HEADRACE_SOURCE "/examples/prs_station/records.csv")));
        return run_example("run", "prs_station/station.inp", folder.write("twin.toml", text),
                           "--duration 10min");
    }
};

TEST_F(MethodCommand, Lc2AndPidHoldThePressureUnderPulses) {
    for (const std::string kind : {"lc2", "pid"}) {
        ASSERT_EQ(run_example("run", "pressure_control/town.inp",
                              "pressure_control/" + kind + ".toml", "--duration 1h"),
                  0);
        EXPECT_EQ(err.find("pressure"), std::string::npos) << err;
        EXPECT_NEAR(table_value("out/" + kind + ".csv", "error_integral") / 3600.0, 1.2, 0.5)
            << kind;
    }
    ASSERT_EQ(run_example("surge", "pressure_control/town.inp", "pressure_control/lc2.toml",
                          "--duration 200"),
              0)
        << err;
    EXPECT_NEAR(table_value("out/lc2.csv", "measured"), 25.0, 4.0);
    EXPECT_NEAR(table_value("out/lc2.csv", "travel"),
                std::abs(table_value("out/lc2.csv", "setting") - 0.42), 0.02);
    ASSERT_EQ(run_example("surge", "pressure_control/town.inp", "pressure_control/lc2.toml",
                          "--duration 1 --start 60"),
              0);
    EXPECT_THAT(err, HasSubstr("lc2 does not act before the start"));
}

TEST_F(MethodCommand, LargerLocalTanksLeaveNothingUnserved) {
    ASSERT_EQ(run_example("run", "local_tanks/town.inp", "local_tanks/tanks.toml"), 0) << err;
    EXPECT_GT(table_value("out/sweep.csv", "unserved_m3", "7200"), 10.0);
    EXPECT_NEAR(table_value("out/sweep.csv", "unserved_m3", "14400"), 0.0, 1e-6);
}

TEST_F(MethodCommand, PeltonsPassTheWholeRelease) {
    ASSERT_EQ(run_example("run", "steep_main/main.inp", "steep_main/peltons.toml"), 0) << err;
    EXPECT_EQ(err, "");
    // 100 L/s for two weeks, under 243.6 m less the main's loss.
    EXPECT_NEAR(
        table_value("out/pelton.csv", "energy_kwh", "T1") / (0.85 * 9.81 * 0.1 * 235.6 * 336.0),
        1.0, 0.015);
    EXPECT_LT(table_value("out/threshold_control.csv", "moves", "T2"), 3.0 * 14.0);
    EXPECT_THAT(table_value("out/town_supply.csv", "moves", "CityValve"),
                ::testing::AllOf(::testing::Gt(2.0), ::testing::Lt(28.0)));
}

TEST_F(MethodCommand, AStationIsFittedToItsLoggerAndRunByItsTwin) {
    ASSERT_EQ(
        run_example("run", "prs_station/station.inp", "prs_station/twin.toml", "--duration 1h"), 0)
        << err;
    EXPECT_THAT(contents_of(folder / "out/report.html"), HasSubstr("Laws fitted to records.csv"));
    EXPECT_NEAR(table_value("out/twin_control.csv", "flow_m3s", "V3"), 0.086, 0.00086);
    // The plant behind the records, whose law the fit does not know.
    const double flap = table_value("out/twin_control.csv", "setting", "PRS");
    const double jet =
        table_value("out/prs_turbine.csv", "flow_m3s") / (0.18 * flap * (1.25 - 0.25 * flap));
    EXPECT_NEAR(table_value("out/prs_turbine.csv", "head_m"), 6.0 + (5.0 + 31.0 * jet) * jet, 0.3);
}

TEST_F(MethodCommand, FaultsInAStationsRecordsAreNamed) {
    for (const auto& [from, to, message] :
         {std::tuple{"records.csv\"", "absent.csv\"", "absent.csv"},
          {"Flap (%)", "Flaps", "twin.toml: line 11: error: station_calibrator.turbines.opening"},
          {"V2 (%)\", scale = 0.01", "V2 (%)\"", "for per cent, give scale = 0.01"},
          {"offset = 75.0", "offset = 750.0", "V2: there are 0 usable observations"}}) {
        EXPECT_EQ(run_station(from, to), 1) << to;
        EXPECT_THAT(err, HasSubstr(message));
    }
    EXPECT_EQ(run_station("offset = 75.0 }",
                          "offset = 750.0 }\nlaw = { offset = 0, scale = 3.8, exponent = -0.27 }"),
              0);
    EXPECT_THAT(err, HasSubstr("the given law stands"));
}

}  // namespace
}  // namespace headrace::test
