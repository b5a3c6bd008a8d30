#include "fixtures.h"
#include "imported.h"
#include "support/process.h"

#include <unistd.h>

Test(command, import_takes_several_inputs_and_ends_with_a_summary) {
    const char *city = write_fixture("city", COLLECTION(FOOTPRINT("", PLOT) ",{`geometry`:null}"));
    const char *empty = write_fixture("empty", COLLECTION(""));
    const char *scene = test_path("city.sight");
    test_result run = TEST_RUN(TEST_SIGHTLINE, "import", city, empty, city, "-o", scene,
                               "--smallest-gap", "0.25", "--credit", "Survey");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_str_eq(run.out, "");
    ASSERT_CONTAINS(run.err, test_format("%s: it holds no surfaces", empty));
    ASSERT_CONTAINS(run.err, "city.sight: features 2,");
    ASSERT_CONTAINS(run.err, "skipped features 2, files read 3; made a ground\n");
    const char *info = TEST_RUN(TEST_SIGHTLINE, "info", scene, "--json").out;
    ASSERT_CONTAINS(info, "\"smallest_gap\":0.25");
    ASSERT_CONTAINS(info, "\"credit\":\"Survey\"");
}

Test(command, export_writes_each_object_with_exact_decimals) {
    const char *model =
        write_fixture("model", "o a\nv -0.05 0 1.001\nv 20 0 0\nv 0 -3.5 0\nf 1 2 3\n"
                               "o b\nv 1 1 9\nv 2 1 9\nv 1 2 9\nf 4 5 6\n");
    const char *scene = test_path("model.sight");
    const char *exported = test_path("model.obj");
    cr_assert_eq(
        TEST_RUN(TEST_SIGHTLINE, "import", model, "-o", scene, "--up", "z", "--no-ground").status,
        0);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "export", scene, "-o", exported).status, 0);
    const char *text = test_read_file(exported, NULL);
    ASSERT_CONTAINS(text, "\nv -0.05 0 1.001\nv 20 0 0\nv 0 -3.5 0\n");
    ASSERT_CONTAINS(text, "\no 0\n");
    ASSERT_CONTAINS(text, "\nf 1 2 3\no 1\n");
    ASSERT_CONTAINS(text, "\nf 4 5 6\n");
}

Test(command, a_failure_leaves_every_file_as_it_was) {
    const char *good = write_fixture("good", OBJ_BOX);
    const char *bad = write_fixture("bad", OBJ_VERTICES "f 1 2 99\n");
    const char *scene = test_path("scene.sight");
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", good, bad, "-o", scene).status, 1);
    cr_assert_neq(access(scene, F_OK), 0);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", good, "-o", scene).status, 0);
    const char *before = TEST_RUN(TEST_SIGHTLINE, "info", scene, "--json").out;
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", good, bad, "-o", scene).status, 1);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "export", scene, "-o", scene).status, 1);
    cr_assert_str_eq(TEST_RUN(TEST_SIGHTLINE, "info", scene, "--json").out, before);
    cr_assert_eq(symlink(good, test_path("alias")), 0);
    test_result run = TEST_RUN(TEST_SIGHTLINE, "import", good, "-o", test_path("alias"));
    ASSERT_CONTAINS(run.err, "would replace the input");
    cr_assert_str_eq(test_read_file(good, NULL), OBJ_BOX);
}

Test(command, wrong_usage_exits_with_2) {
    const char *box = write_fixture("box", OBJ_BOX);
    const char *scene = test_path("scene.sight");
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", box).status, 2);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", "-o", scene).status, 2);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", box, "-o", scene, "--up", "x").status, 2);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", box, "-o", scene, "--scale", "0").status, 2);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "import", box, "-o", scene, "--lod", "best").status, 2);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "export", scene).status, 2);
}
