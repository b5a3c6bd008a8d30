#include "base/error.h"
#include "import/input/xml.h"
#include "imported.h"

/// Writes the events as "(name id=...text)".
static sl_status on_start(void *log, const sl_xml_element *element, sl_error *error) {
    const char *id = sl_xml_attribute(element, "id");
    *(const char **)log = test_format("%s(%s %s", *(char **)log, element->name, id ? id : "");
    return strcmp(element->name, "bad") == 0 ? SL_FAIL(error, SL_ERROR_FORMAT, "no good") : SL_OK;
}

static sl_status on_text(void *log, const char *text, size_t size, sl_error *error) {
    (void)error;
    *(const char **)log = test_format("%s%.*s", *(char **)log, (int)size, text);
    return SL_OK;
}

static sl_status on_end(void *log, const char *name, sl_error *error) {
    (void)name;
    return on_text(log, ")", 1, error);
}

/// The events, or the error.
static const char *read_xml(const char *text) {
    const char *log = "";
    sl_xml_handler handler = {
        .context = (void *)&log, .on_start = on_start, .on_end = on_end, .on_text = on_text};
    sl_source source = sl_source_in_memory(text, strlen(text));
    sl_error error;
    return sl_xml_read(&source, &handler, &error) == SL_OK ? log : test_format("%s", error.message);
}

Test(xml, prefixes_are_dropped_and_text_is_decoded) {
    cr_assert_str_eq(
        read_xml("\n <?xml version='1.0'?><!DOCTYPE a><x:a xmlns:id='no' gml:id='&lt;1'>"
                 "<b>&#233;<![CDATA[<c>]]></b></x:a>"),
        "(a <1(b é<c>))");
}

Test(xml, a_declared_encoding_is_used_unless_the_text_is_plainly_unicode) {
    cr_assert_str_eq(read_xml("<?xml version='1.0' encoding='Shift_JIS'?><a>\x93\x8c</a>"),
                     "(a 東)");
    cr_assert_str_eq(read_xml("<?xml version='1.0' encoding='ISO-8859-2'?><a>\xb3</a>"), "(a ł)");
    cr_assert_str_eq(read_xml("<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe9</a>"), "(a é)");
    cr_assert_str_eq(read_xml("<?xml version='1.0' encoding='ISO-8859-2'?><a>é</a>"), "(a é)");
    cr_assert_str_eq(read_xml("<?xml version='1.0' encoding='UTF-16'?><a>é</a>"), "(a é)");
}

Test(xml, entities_are_never_resolved) {
    const char *secret = write_fixture("secret", "hidden");
    ASSERT_CONTAINS(
        read_xml(test_format("<!DOCTYPE a [<!ENTITY e SYSTEM 'file://%s'>]><a>&e;</a>", secret)),
        "the entity \"e\", and entities are never resolved");
    ASSERT_CONTAINS(read_xml("<!DOCTYPE a [<!ENTITY e 'ha'>]><a>&e;</a>"), "never resolved");
    const char *definitions = write_fixture("a.dtd", "<!ENTITY e 'hidden'>");
    ASSERT_CONTAINS(read_xml(test_format("<!DOCTYPE a SYSTEM '%s'><a>&e;</a>", definitions)),
                    "never resolved");
}

Test(xml, a_fault_has_its_line) {
    ASSERT_CONTAINS(read_xml("\n<a>\n<b></a>"), "line 3, column 6: not valid XML: mismatched tag");
    ASSERT_CONTAINS(read_xml("<a>\n<b>"), "was the file cut short?");
    cr_assert_str_eq(read_xml("<a>\n<bad/></a>"), "line 2: no good");
    const char *deep = "";
    for (int i = 0; i <= SL_XML_DEEPEST; i++) {
        deep = test_format("%s<a>", deep);
    }
    ASSERT_CONTAINS(read_xml(deep), "nests over 256 deep");
}

Test(xml, the_root_is_found_past_declarations_and_comments) {
    cr_assert(sl_xml_root_is("<?xml?>\n<!-- <b> --><!DOCTYPE a>\n<x:osm\n>", "osm"));
    cr_assert_not(sl_xml_root_is("<!-- <osm> --><osmChange><osm>", "osm"));
    cr_assert_not(sl_xml_root_is("<!-- <osm>", "osm"));
}
