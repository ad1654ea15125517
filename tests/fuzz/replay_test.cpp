#include "fuzz/properties.hpp"
#include "support/helpers.hpp"

namespace headrace::test {
namespace {

TEST(Fuzzing, KeptInputsBreachNothing) {
    for (const auto& [reader, exercise] :
         {std::pair{"inp", &exercise_inp}, {"logger_csv", &exercise_logger_csv}}) {
        int inputs = 0;
        for (const auto& file : std::filesystem::directory_iterator{
                 std::string{HEADRACE_SOURCE "/tests/fuzz/"} + reader}) {
            EXPECT_NO_THROW(exercise(contents_of(file.path()))) << file.path();
            ++inputs;
        }
        EXPECT_GT(inputs, 0);
    }
}

}  // namespace
}  // namespace headrace::test
