#include "tests/io/made_files.h"
#include "tests/io/scratch.h"

#include <QTest>

#include <matio.h>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;

namespace {

/// Stands for a missing value, since NaN equals nothing.
constexpr double gap = -999;
const Values usual = {1.5, gap, -3, 4000.25, 5, 6};

Values withGaps(const Image& image) {
    Values values = valuesOf(image);
    std::ranges::replace_if(
        values, [](double value) { return std::isnan(value); }, gap);
    return values;
}

std::string utf16(const std::string& ascii, bool isBigEndian) {
    std::string wide;
    for (const char letter : ascii)
        wide += isBigEndian ? "\0"s + letter : letter + "\0"s;
    return wide;
}

struct Variable {
    std::string name;
    std::vector<std::size_t> sides;
    /// By columns.
    Values values;
};

} // namespace

class MatricesTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    LoadedImage table(const std::string& text, const std::string& name = "table.csv") {
        return readImage(scratch_.put(name, text));
    }
    std::string refusal(const std::string& text) {
        return errorOf([&] { table(text); });
    }
    std::string filled(const std::string& text, const std::string& extension = ".csv") {
        Image image = table(text).image;
        Values values = withGaps(image);
        std::ranges::replace(values, gap, 0.25);
        image.write(0, 0, values);
        return scratch_.encode(image, extension);
    }

    std::string matlab(std::vector<Variable> variables, mat_ft version = MAT_FT_MAT5,
                       matio_compression packing = MAT_COMPRESSION_ZLIB) {
        const std::filesystem::path path = scratch_ / "made.mat";
        mat_t* file = Mat_CreateVer(path.c_str(), nullptr, version);
        for (Variable& each : variables) {
            matvar_t* variable =
                Mat_VarCreate(each.name.c_str(), MAT_C_DOUBLE, MAT_T_DOUBLE,
                              static_cast<int>(each.sides.size()), each.sides.data(), each.values.data(), 0);
            Mat_VarWrite(file, variable, packing);
            Mat_VarFree(variable);
        }
        Mat_Close(file);
        return readFile(path);
    }

private slots:
    void readsTablesAsTheyAreSaved() {
        const std::string plain = "1.5,,-3\n4000.25,5,6\n";
        const std::string titled = "Rainfall in 2024,,,\nExported: 3 May,,,\n,,,\nSite,a,b,c\n\n"
                                   "K\xf6ln,1.5,,-3\n\"Lyon,\nEst\",4000.25,5,6\n,,,\nSource: us,,,\n";
        const std::vector<std::string> tables = {
            plain,
            "\ufeff1,5;NA;-3\r\n4.000,25;5;6",
            "\xff\xfe" + utf16("a\tb\tc\r\n1.5\t#N/A\t-3\r\n4,000.25\t5\t6\r\n", false),
            utf16(plain, true),
            "# by numpy\n  1.5e0   nan  -3\n4000.25  5\t6  \n",
            "sep=|\r1.5| ? |−3\r4'000.25|5|6\r",
            "\"1,5\",\"\",\"-3\"\n\"4 000,25\",\"5\",\"6\"\n",
            "$1.50,-,(3)\n\"$4,000.25\",5%,6\n",
            titled,
            "Report,2024\n\nBMI,P1,P2,\n1.5,null,-3,\n4000.25,5,6,\n",
            "BMI,x,remark,y\n1.5,,wet,-3\n4000.25,5,dry,6\n",
            "Country,2019,2020,2022\nPeru,1.5,,-3\nChad,4000.25,5,6\n",
            ",0,1,2\n0,1.5,,-3\n1,4000.25,5,6\n",
            "id,10,20,30\n17,1.5,,-3\n4,4000.25,5,6\n",
            "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,NA,-3\n\"2\",4000.25,5,6\n",
            "Site,a,b,c,Total\n,-,-,-,-\nx,1.5,,3-,0\ny,4000.25,５,6,1\nTotal,1,2,3,4\n",
            "a,b,c,id\n1.5,,-3,1\n4000.25,5,6,2\n",
            "code,a,b,c\n007,1.5,,-3\n012,4000.25,5,6\n"};
        for (const std::string& text : tables) {
            Image image;
            QCOMPARE(errorOf([&] { image = table(text).image; }), ""s);
            QVERIFY2(image.width() == 3 && withGaps(image) == usual, text.c_str());
            QVERIFY2(scratch_.encode(image, ".csv") == text || text.starts_with("# by numpy"), text.c_str());
        }
        QCOMPARE(withGaps(table(gzipped(plain), "table.csv.gz").image), usual);
        QCOMPARE(withGaps(table(plain, "table.txt").image), usual);
    }

    void keepsRowsThatOnlyLookLikeLabels() {
        QCOMPARE(valuesOf(table("1,2,3\n2,4,6\n").image), (Values{1, 2, 3, 2, 4, 6}));
        QCOMPARE(withGaps(table(",2,3\n2,4,6\n").image), (Values{gap, 2, 3, 2, 4, 6}));
        QCOMPARE(withGaps(table("site,a,b\nx,,\ny,1,2\nz,,\n").image), (Values{gap, gap, 1, 2, gap, gap}));
        QCOMPARE(withGaps(table("NaN,NaN\n1,2\n").image), (Values{gap, gap, 1, 2}));
        QCOMPARE(withGaps(table("a,b,c\n1,,3\n4,,6\n").image), (Values{1, gap, 3, 4, gap, 6}));
    }

    void takesMonthsAboveWholeNumbersAsAHeader() {
        QCOMPARE(valuesOf(table("site,1,2,3,4,5,6,7\nx,5,3,4,1,2,6,7\n").image),
                 (Values{5, 3, 4, 1, 2, 6, 7}));
        QCOMPARE(table("1,2,3,4,5,6,7\n2,4,,8,10,12,14\n").image.height(), 2);
    }

    void namesWhatIsAmbiguous() {
        VERIFY_MENTIONS(refusal("1,2,3\n4,oops,6\n7,8,9\n"), "line 2, column 2: 'oops' is not a number");
        VERIFY_MENTIONS(refusal("5,3,oops,4\n4,5,6,7\n7,8,9,1\n"), "line 1, column 3");
        VERIFY_MENTIONS(refusal("about 1,2,3\n4,5,6\n7,8,9\n"), "line 1, column 1");
        VERIFY_MENTIONS(refusal("1.5;2\n3;4,5\n"),
                        "'1.5' on line 1 has a decimal point, but '4,5' on line 2");
        VERIFY_MENTIONS(refusal("1.234;2\n3;4\n"), "'1.234' on line 1 may have decimals or thousands");
        VERIFY_MENTIONS(refusal("\"1,234\",2\n3,4\n"), "decimals or thousands");
        VERIFY_MENTIONS(refusal("a,b\n1,2\n3,4\n\nc,d\n5,6\n"), "one table");
        VERIFY_MENTIONS(refusal("1,2\n3,4,5\n6,7\n"), "line 2 has 3 cells where the others have 2");
        VERIFY_MENTIONS(refusal("1,2,3\n4,5,6\n7,8"), "truncated");
        VERIFY_MENTIONS(refusal("a,b\nc,d\n"), "no table of numbers");
        VERIFY_MENTIONS(refusal("\1\2\3"), "not text");
    }

    void fillsOnlyTheGapsOfATable() {
        QCOMPARE(filled("Title\r\nx;a;b\r\n\"007\";1,50;\r\n"), "Title\r\nx;a;b\r\n\"007\";1,50;0,25\r\n"s);
        QCOMPARE(filled("\"1,5\",5 %\n,NA\n"), "\"1,5\",5 %\n\"0,25\",\"0,25 %\"\n"s);
        QCOMPARE(filled("x,=1+1,@b\n-y,-1,\n"), "x,'=1+1,'@b\n'-y,-1,0.25\n"s);
        QCOMPARE(filled("a;b\n1;\n", ".tsv"), "a\tb\n1\t0,25\n"s);
        QCOMPARE(scratch_.encode(imageOf({2, 2}, SampleType::Float32, {0.1, NAN, 3, -4}), ".csv"),
                 "0.1,NaN\n3,-4\n"s);
        QCOMPARE(scratch_.encode(table("1 2\n3 4\n", "spaced.txt").image, ".csv"), "1,2\n3,4\n"s);
    }

    void readsEachVersionOfMatlab() {
        const std::vector<Variable> variables = {
            {"rank", {1, 1}, {2}}, {"M", {2, 3}, {1.5, 4000.25, NAN, 5, -3, 6}}, {"time", {1, 3}, {1, 2, 3}}};
        for (const std::string& file :
             {matlab(variables), matlab(variables, MAT_FT_MAT5, MAT_COMPRESSION_NONE),
              matlab(variables, MAT_FT_MAT73), gzipped(matlab(variables, MAT_FT_MAT73)),
              matlab({variables[1]}, MAT_FT_MAT4, MAT_COMPRESSION_NONE)}) {
            const Image image = table(file, "in.mat").image;
            QCOMPARE(image.width(), 3);
            QCOMPARE(withGaps(image), usual);
            VERIFY_MENTIONS(errorOf([&] { table(file.substr(0, file.size() - 9), "in.mat"); }), "truncated");
        }
    }

    void noticesDamageWithinACompressedVariable() {
        std::string file = matlab({{"M", {2, 2}, {1, 2, 3, 4}}});
        file.back() ^= 1;
        VERIFY_MENTIONS(scratch_.refusal(file), "damaged");
    }

    void choosesTheMatrixThatHasGaps() {
        const Variable whole = {"truth", {2, 2}, {1, 2, 3, 4}};
        QCOMPARE(withGaps(scratch_.load(matlab({whole, {"M", {2, 2}, {1, NAN, 3, 4}}})).image),
                 (Values{1, 3, gap, 4}));
        VERIFY_MENTIONS(scratch_.refusal(matlab({whole, {"other", {2, 2}, {5, 6, 7, 8}}})),
                        "'truth' or 'other'");
        VERIFY_MENTIONS(scratch_.refusal(matlab({{"x", {1, 1}, {5}}})), "no numeric matrix");
    }

    void givesMatlabItsVariablesBack() {
        const Image image =
            scratch_.load(matlab({{"rank", {1, 1}, {7}}, {"Data", {2, 3}, {1, 2, 3, 4, 5, 6}}})).image;
        const std::filesystem::path path = scratch_.put("out.mat", scratch_.encode(image, ".mat"));
        mat_t* file = Mat_Open(path.c_str(), MAT_ACC_RDONLY);
        const auto values = [&](const char* name) {
            const std::unique_ptr<matvar_t, void (*)(matvar_t*)> variable(Mat_VarRead(file, name),
                                                                          Mat_VarFree);
            const auto* data = variable ? static_cast<const double*>(variable->data) : nullptr;
            return variable ? Values(data, data + variable->dims[0] * variable->dims[1]) : Values();
        };
        QCOMPARE(values("Data"), (Values{1, 2, 3, 4, 5, 6}));
        QCOMPARE(values("rank"), Values{7});
        Mat_Close(file);

        const Image volume =
            scratch_.load(matlab({{"V", {2, 1, 2, 2}, {1, 2, 3, 4, 5, 6, 7, 8}}}), {1}).image;
        QCOMPARE(valuesOf(volume), (Values{5, 6, 7, 8}));
        for (const Image& each :
             {volume, randomImage({5, 3}, SampleType::Int16), randomImage({5, 3}, SampleType::UInt8, 3)})
            QVERIFY(scratch_.load(scratch_.encode(each, ".mat")).image.sameSamples(each));
    }

    void enforcesTheLimitsFromMatlabsHeader() {
        std::string file = matlab({{"M", {2, 2}, {1, 2, 3, 4}}}, MAT_FT_MAT5, MAT_COMPRESSION_NONE);
        VERIFY_MENTIONS(scratch_.refusal(file.replace(160, 8, pack<std::int32_t>({30000, 30000}))),
                        "100 megapixels");
        VERIFY_MENTIONS(scratch_.refusal(file.replace(160, 8, pack<std::int32_t>({9000, 9000}))),
                        "truncated");
        VERIFY_MENTIONS(scratch_.refusal(file.replace(160, 8, pack<std::int32_t>({3, 4}))), "truncated");
    }
};

QTEST_APPLESS_MAIN(MatricesTest)
#include "matrices_test.moc"
