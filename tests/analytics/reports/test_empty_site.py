ADDRESSES = "/readiness/ /failures/ /forecast/ /forecast/scenarios/ /forecast/report/ /missions/systems/"


def test_an_empty_page_leads_each_user_to_what_they_can_do(administrator, analyst, pages):
    for user, label in (administrator, "Import a file"), (analyst, "Start a study"):
        client = pages(user)
        for address in ADDRESSES.split():
            text = client.get(address).text.partition('class="panel empty"')[2]
            assert label in text and ("Import a file" in text) == user.may_record, address
