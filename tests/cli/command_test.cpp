#include "support/command.hpp"

#include <nlohmann/json.hpp>

namespace headrace::test {
namespace {

TEST_F(Command, RunWritesEveryReportTimeInSiAndUtf8) {
    ASSERT_EQ(simulate("[RESERVOIRS]|R 50.123456789|[JUNCTIONS]|Z\xFCrich 10 2|a,b 0 1|[VALVES]|V "
                       "R Z\xFCrich 100 PRV 30|[PIPES]|P Z\xFCrich a,b 1 99 99 0 CLOSED|"
                       "[TIMES]|DURATION 9",
                       "--duration 3600"),
              0)
        << err;
    const std::string rows =
        "#,Z\xC3\xBCrich,40,30,0.002,0.002,0.002,0,0|#,\"a,b\",,,0,0.001,0,0,0|#,R,50.12345679,0,-"
        "0.002,0,0,0,0|";
    std::string expected =
        "time_s,id,head_m,pressure_m,demand_m3s,requested_m3s,delivered_m3s,emitter_m3s,leak_m3s|";
    for (const std::string_view time : {"0", "3600"}) {
        for (const char& letter : rows) {
            expected += letter == '#' ? time : std::string_view{&letter, 1};
        }
    }
    EXPECT_EQ(contents_of(folder / "a/b/nodes.csv"), lines_of(expected));
    EXPECT_THAT(
        contents_of(folder / "a/b/links.csv"),
        ::testing::StartsWith(lines_of(
            "time_s,id,flow_m3s,status,head_loss_m|0,P,0,closed,|0,V,0.002,active,10.12345679|")));
    EXPECT_THAT(out, ::testing::ContainsRegex("delivered +7.200"));
    EXPECT_THAT(err, HasSubstr("warning: at 0:00:00, junction a,b is cut off"));
}

TEST_F(Command, BadInputListsItsErrorsAndWritesNothing) {
    EXPECT_EQ(simulate("[RESERVOIRS]|R fifty|[PIPES]|P R X 1 1 1"), 1);
    EXPECT_THAT(err, HasSubstr("net.inp: line 2: error"));
    EXPECT_THAT(err, HasSubstr("net.inp: line 4: error"));
    EXPECT_FALSE(std::filesystem::exists(folder / "a"));
}

TEST_F(Command, FailedSolveLeavesNoCompleteLookingOutputAndAccuracyLiftsTheTrialLimit) {
    const std::string text =
        "[RESERVOIRS]|R 100|[JUNCTIONS]|J 0 50|[PIPES]|P R J 1000 200 100|[OPTIONS]|TRIALS 1";
    EXPECT_EQ(simulate(text), 3);
    EXPECT_THAT(err, HasSubstr("not converged"));
    EXPECT_FALSE(std::filesystem::exists(folder / "a/b/nodes.csv"));
    EXPECT_EQ(simulate(text, "--accuracy 1e-8"), 0);
    EXPECT_FALSE(std::filesystem::exists(folder / "a/b/nodes.csv.partial"));
}

TEST_F(Command, BadArgumentsAndAnUnwritableFolderAreRefused) {
    const std::string town = "run '" HEADRACE_TOWN "' --out ";
    EXPECT_EQ(run("headrace", ""), 2);
    EXPECT_EQ(run("headrace", town + quoted("x") + " --duration soon"), 2);
    EXPECT_EQ(run("headrace", town + quoted("x") + " --duration nan"), 1);
    EXPECT_EQ(run("headrace", town + quoted("x") + " --accuracy -1"), 1);
    EXPECT_THAT(err, HasSubstr("accuracy must be positive"));
    EXPECT_EQ(run("headrace", town + quoted("stdout/x")), 1);
    EXPECT_THAT(err, HasSubstr("cannot be made"));
}

TEST_F(Command, SurgeWritesJoukowskysRiseInItsRowsAndEnvelopes) {
    // 1 m/s at 981.456 m/s, with EPANET's gravity, is 100 m.
    static_cast<void>(folder.write(
        "net.inp",
        lines_of("[RESERVOIRS]|R 200|[JUNCTIONS]|A 0|B 0 7.853981634|[PIPES]|P R A 981.456 100 1e9|"
                 "[VALVES]|V:1 A B 100 TCV 0|[OPTIONS]|UNITS LPS")));
    const std::string surge = "surge " + quoted("net.inp") + " --out " + quoted("s");
    ASSERT_EQ(
        run("headrace",
            surge +
                " --wave-speed 981.456 --dt 0.01 --duration 4 --report-step 0.5 --close V:1:0.2:0"),
        0)
        << err;
    EXPECT_THAT(contents_of(folder / "s/nodes.csv"),
                ::testing::ContainsRegex("\n0.5,A,(300|299.9999)"));
    EXPECT_THAT(contents_of(folder / "s/links.csv"), HasSubstr("\n4,V:1,0,closed,\n"));
    EXPECT_THAT(contents_of(folder / "s/envelopes.csv"),
                ::testing::ContainsRegex("\nA,(100|99.9999)[.0-9]*,(300|299.9999)"));
    EXPECT_THAT(contents_of(folder / "s/grid.csv"), HasSubstr("P,exact,100,981.456,981.456,1"));
    EXPECT_THAT(out, HasSubstr("highest:    300.00 m at junction A"));

    for (const auto& [flags, message] : {std::pair{"--close V", "LINK:START:SECONDS"},
                                         {"--close W:1:0", "no link W"},
                                         {"--trip P:1:0", "not a pump"},
                                         {"--burst R:1:0.1", "needs a junction"},
                                         {"--duration 1e300", "duration"},
                                         {"--dt 0", "time step"}}) {
        EXPECT_EQ(run("headrace", surge + " " + flags), 1) << flags;
        EXPECT_THAT(err, HasSubstr(message));
    }
}

TEST_F(Command, LocalTanksByFlagAndSitesByCommand) {
    // The orifice passes 0.6 L/s at 9 m; the tank holds 3.6 m³ and is empty within the day.
    ASSERT_EQ(
        simulate("[RESERVOIRS]|R 9|[JUNCTIONS]|J 0 1|[PIPES]|P R J 1 999 150|[TIMES]|DURATION 24",
                 "--local-tanks --tank-hours 1 --initial-fill 0"),
        0)
        << err;
    EXPECT_THAT(contents_of(folder / "a/b/supply.csv"),
                ::testing::ContainsRegex("J,86.4,51.8[34]"));
    EXPECT_THAT(contents_of(folder / "a/b/nodes.csv"), HasSubstr(",local_volume_m3\n"));
    ASSERT_EQ(run("headrace", "sites '" HEADRACE_TOWN "' --out " + quoted("s")), 0);
    EXPECT_THAT(contents_of(folder / "s/sites.csv"), HasSubstr("\nReducer,0.0125,"));
}

TEST_F(Command, BenchReportsTheWorkOfARun) {
    ASSERT_EQ(run("headrace", "bench '" HEADRACE_TOWN "' --repeat 2"), 0);
    const auto figures = nlohmann::json::parse(out);
    const RunSummary summary = headrace::simulate(read_inp(HEADRACE_TOWN)).summary();
    EXPECT_EQ(figures.at("steps"), summary.steps);
    EXPECT_EQ(figures.at("iterations"), summary.iterations);
    EXPECT_GT(figures.at("read_s").get<double>(), 0.0);
    EXPECT_GT(figures.at("solve_s").get<double>(), 0.0);
}

}  // namespace
}  // namespace headrace::test
