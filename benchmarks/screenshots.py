"""`python -m benchmarks.screenshots` remakes the pictures in docs/images."""

from tests.support import driving

PICTURES = {
    "tradeoff": "/",
    "exposure": "/exposure?data=synthetic-marketplace&level=group&share_by=equal",
    "consumers": "/consumers?data=groceries&level=group",
    "compare": "/compare",
    "data": "/data",
    "learn": "/learn",
}


def main() -> None:
    with driving.server() as server, driving.chromium() as browser:
        for name, address in PICTURES.items():
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(server.url + address)
            driving.settle(page)
            page.wait_for_timeout(1_000)  # Plotly draws after Streamlit is done
            page.screenshot(path=driving.ROOT / "docs" / "images" / f"{name}.png")
            page.close()


if __name__ == "__main__":
    main()
