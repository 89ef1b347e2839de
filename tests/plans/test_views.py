import clearway
from clearway.instances.files.disk import read_json
from support.data import DATA

FORMATS = DATA / "formats"


def test_each_object_prints_as_one_line_and_its_names_stay_text():
    instance = clearway.read("tokyo-west-1").replace(name="<i>west")
    plan = clearway.plan_from_order(instance, instance.roads, width=1)
    result = clearway.read_result(FORMATS / "result-1.json").model_copy(update={"instance": "<i>"})
    study = clearway.Study.from_dict(read_json(FORMATS / "study-1.json"))
    verdicts = [clearway.check(instance, each) for each in (plan, clearway.Plan(depot="<i>", stops=[]))]
    for thing in (instance, plan, result, study, *verdicts):
        assert str(thing) == repr(thing) and len(repr(thing)) < 160 and "\n" not in repr(thing)
        assert "<i>" not in thing._repr_html_() and len(thing._repr_html_()) < 5000
    assert "98 of 98 roads to clear" in repr(instance) and "and 78 more" in instance._repr_html_()
    assert list(result.trace_dataframe().value)[-1] == result.value
    assert list(study.to_dataframe()["count"]) == [each.count for each in study.scenarios]
