"""`python -m benchmarks.screenshots` remakes the pictures in docs/images."""

from tests.support import driving

_SMALL_SELLERS = "data=synthetic-marketplace&level=group&only=seller_size%3Dsmall"
_DECIDED = f"{_SMALL_SELLERS}&alpha=0.15&method=least-cost&target=segment:0.15:0.15"
PICTURES = {
    "tradeoff": "/",
    "data": "/data",
    "goal": f"/?{_SMALL_SELLERS}",
    "exposure": f"/exposure?{_DECIDED}",
    "compare": f"/compare?{_DECIDED}",
    "launch": f"/launch?{_DECIDED}&tab=test&traffic=50000",
    "audit": f"/audit?{_DECIDED}&log=synthetic",
    "learn": "/learn?lesson=fairness&step=4",
}


def main() -> None:
    with driving.server() as server, driving.chromium() as browser:
        for name, address in PICTURES.items():
            page = browser.new_page(viewport={"width": 1280, "height": 760})
            page.goto(server.url + address)
            driving.settle(page)
            if name == "goal":
                page.get_by_role("button", name="Find alpha").click()
                page.get_by_text("is the most relevant setting").wait_for(timeout=120_000)
                page.mouse.move(0, 0)  # or the button's help would show
                driving.settle(page)
            page.wait_for_timeout(1_000)  # Plotly draws after Streamlit is done
            page.screenshot(path=driving.ROOT / "docs" / "images" / f"{name}.png")
            page.close()


if __name__ == "__main__":
    main()
