#include "support/command.hpp"

namespace headrace::test {
namespace {

class AssessCommand : public Command {
public:
    int assess(std::string_view text, const std::string& flags) {
        static_cast<void>(folder.write("site.csv", lines_of(text)));
        return run("headrace",
                   "assess " + quoted("site.csv") + " --out " + quoted("out") + " " + flags);
    }

    [[nodiscard]] double figure(std::string_view column) const {
        return table_value("out/assessment.csv", column);
    }
};

TEST_F(AssessCommand, WeighsFlowsByTheirTimeInAnyUnit) {
    // 20 L/s lose 4 m, and 40 L/s lose 16 m.
    const std::string flags =
        "--gross-head 100 --loss 1:0.01 --efficiency 0.8 --part-load 0:0.5,1:1 --rated-flow 0.04 ";
    const double mwh = 0.8 * 9.81 * 8.76 * (2.0 * 0.75 * 0.02 * 96.0 + 0.04 * 84.0) / 3.0;
    for (const auto& [text, more] :
         {std::pair{"date,Flow (L/s),rain mm|2023-01-01,20,1|2023-01-02,20,2|2023-01-03,40,0", ""},
          {"Datum;Durchfluss [m³/h]|01.01.2023;72,0|02.01.2023;72,0|03.01.2023;144,0", ""},
          {"date,volume_m3|2023-01-01,1728|2023-01-02,1728|2023-01-03,3456", ""},
          {"date,a,b|2023-01-01,0,0.02|2023-01-02,0,0.02|2023-01-03,0,0.04",
           "--flow b --flow-unit m3/s"}}) {
        ASSERT_EQ(assess(text, flags + more), 0) << err;
        EXPECT_NEAR(figure("energy_mwh_per_year"), mwh, 1e-6) << text;
    }
    EXPECT_THAT(err, HasSubstr("the rows cover 3 days"));
    EXPECT_THAT(contents_of(folder / "out/flow_duration.csv"),
                ::testing::AllOf(HasSubstr("\n0.33,0.04,"), HasSubstr("\n0.34,0.02,")));
    EXPECT_THAT(
        contents_of(folder / "out/report.html"),
        ::testing::AllOf(HasSubstr("Flow duration"), HasSubstr("the given part-load curve")));
}

TEST_F(AssessCommand, WorksFlowsBackFromMonthlyBills) {
    // Lifting 50 L/s by 100 m at an efficiency of 0.5 takes 98.1 kW.
    const std::string flags = "--gross-head 200 --pump 1:100:0:0.5 --wells wells_lps ";
    for (const auto& [text, more] :
         {std::pair{"month,kWh,wells_lps|2023-01,72986.4,10|2023-02,65923.2,10", ""},
          {"read,MWh,wells_lps|2023-01-31,72.9864,10|2023-02-28,65.9232,10", "--dated-at-end"},
          {"month,kWh,wells_lps|2023-01,72986.4,10|2023-02,65923.2,10|2023-06,70632,10|2023-07,,10",
           ""}}) {
        ASSERT_EQ(assess(text, flags + more), 0) << err;
        EXPECT_NEAR(figure("mean_flow_m3s"), 0.04, 1e-9) << text;
    }
    EXPECT_THAT(err, ::testing::AllOf(HasSubstr("give --loss"), HasSubstr("92 days between rows"),
                                      HasSubstr("from the row of 2023-07-01")));
}

TEST_F(AssessCommand, NamesWhatIsMissingAndWritesNothing) {
    const char* flows = "date,q_lps|2023-01-01,20|2023-01-02,20";
    for (const auto& [text, flags, message] :
         {std::tuple{flows, "", "--gross-head"},
          {flows, "--gross-head 9 --loss 5", "'5' is not --loss HEAD:FLOW"},
          {flows, "--gross-head 9 --loss 90:0.01", "nothing to recover"},
          {flows, "--gross-head 9 --flow x", "its columns are q_lps"},
          {flows, "--gross-head 9 --pump 1:50", "--energy-unit"},
          {flows, "--gross-head 9 --wells q_lps", "need a --pump"},
          {"date,q|2023-01-01,20|2023-01-02,20", "--gross-head 9", "give --flow-unit"},
          {"date,a_lps,b_lps|2023-01-01,1,2|2023-01-02,1,2", "--gross-head 9", "say with --flow"},
          {"date,q_lps|2023-01-01,20", "--gross-head 9", "at least two rows"},
          {"month,kWh|2023-01,5|2023-01,5|2023-02,5", "--gross-head 9 --pump 1:50",
           "2023-01-01 is there twice"},
          {"month,kWh,w_lps|2023-01,9e4,1|2023-02,5,1", "--gross-head 9 --pump 1:50 --wells w_lps",
           "the row of 2023-02-01: the bill"}}) {
        EXPECT_EQ(assess(text, flags), 1) << flags;
        EXPECT_THAT(err, HasSubstr(message));
        EXPECT_FALSE(std::filesystem::exists(folder / "out"));
    }
}

}  // namespace
}  // namespace headrace::test
