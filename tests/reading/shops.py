"""One set of synthetic orders, and the ways in which shops and analytics tools write such things."""

import json
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from tests.reading.files import parquet


class Line(NamedTuple):
    row: int
    order: int
    place: int  # in its order, from 1
    buyer: int
    product: int
    quantity: int
    money: float  # such as freight or tax, which says nothing of taste

    email = property(lambda self: f"b{self.buyer}@example.com")
    person = property(lambda self: f"Person {self.buyer}")
    sku = property(lambda self: f"M-{self.product}")
    title = property(lambda self: f"Mug {self.product}")
    vendor = property(lambda self: ["Alder", "Birch", "Cedar"][self.product % 3])
    price = property(lambda self: 4.5 + self.product)
    time = property(lambda self: f"2024-03-{self.order % 28 + 1:02} 10:00:00")

    def once(self, cell):
        return cell if self.place == 1 else ""


def synthetic_lines(orders=40, buyers=14, products=12):
    random, found = np.random.default_rng(0), []
    for order in range(orders):
        for place, product in enumerate(random.choice(products, random.integers(1, 5), replace=False).tolist(), 1):
            quantity, money = int(random.integers(1, 4)), round(float(random.uniform(3, 40)), 2)
            found.append(Line(len(found), 1000 + order, place, order % buyers + 1, product, quantity, money))
    return found


LINES = synthetic_lines()


def totals(consumer, item, *, counted=True):
    found = Counter()
    for line in LINES:
        found[str(consumer(line)), str(item(line))] += line.quantity if counted else 1
    return dict(found)


def csv(record, separator=",", lines=LINES):
    return pd.DataFrame(map(record, lines)).to_csv(index=False, sep=separator)


def json_lines(record, lines=LINES):
    return "".join(json.dumps(record(line)) + "\n" for line in lines)


def shopify(x):
    return {
        **{"Name": f"#{x.order}", "Email": x.email, "Financial Status": x.once("paid"), "Paid at": x.once(x.time)},
        **{"Accepts Marketing": x.once("no"), "Subtotal": x.once(3 * x.money), "Shipping": x.once(x.money)},
        **{"Taxes": x.once(x.money / 5), "Total": x.once(5 * x.money), "Discount Amount": x.once(x.order % 3)},
        **{"Created at": x.time, "Lineitem quantity": x.quantity, "Lineitem name": x.title},
        **{"Lineitem price": x.price, "Lineitem compare at price": "", "Lineitem sku": x.sku},
        **{"Lineitem requires shipping": "true", "Billing Name": x.once(x.person), "Billing Address1": x.once("1 Rd")},
        **{"Billing Address2": "", "Billing Company": "", "Shipping Name": x.once(x.person), "Notes": ""},
        **{"Shipping Address1": x.once("1 Rd"), "Shipping Address2": "", "Refunded Amount": x.once(0)},
        **{"Vendor": x.vendor, "Id": x.once(5_000_000 + x.order), "Tags": x.once("gift, new"), "Device ID": ""},
        **{"Lineitem discount": x.row % 4, "Tax 1 Name": x.once("VAT"), "Tax 1 Value": x.once(x.money)},
        **{f"Tax {at} {part}": "" for at in range(2, 6) for part in ("Name", "Value")},
    }


def woocommerce(x):
    return {
        **{"Order Number": x.order, "Order Status": "Completed", "Order Date": x.time, "Customer Note": ""},
        **{"First Name (Billing)": x.person, "Address 1&2 (Billing)": "1 Rd", "Email (Billing)": x.email},
        **{"Cart Discount Amount": x.order % 4, "Order Total Amount": x.order / 7, "SKU": x.sku, "Item #": x.place},
        **{"Item Name": x.title, "Quantity (- Refund)": x.quantity, "Item Cost": x.price, "Weight": x.money},
    }


def etsy(x):
    return {
        **{"Sale Date": "03/14/24", "Item Name": x.title, "Buyer": x.person, "Quantity": x.quantity, "Price": x.price},
        **{"Discount Amount": 0, "Order Shipping": x.once(x.money), "Item Total": x.price * x.quantity},
        **{"Transaction ID": 90_000 + x.row, "Listing ID": 7000 + x.product, "Ship Name": x.person},
        **{"Ship Address1": "1 Rd", "Ship Address2": "", "Order ID": x.order, "SKU": x.sku * (x.product < 4)},
    }


def amazon(x):
    return {
        **{"order-id": f"1-{x.order}", "order-item-id": 80_000 + x.row, "purchase-date": x.time},
        **{"buyer-email": x.email, "sku": x.sku, "product-name": x.title, "quantity-purchased": x.quantity},
        **{"item-price": x.price * x.quantity, "item-tax": x.money, "recipient-name": x.person},
        **{f"ship-address-{at}": "1 Rd" * (at == 1) for at in (1, 2, 3)},
    }


def olist(x):
    return {
        **{"order_id": f"o{x.order}", "order_item_id": x.place, "product_id": x.sku, "seller_id": x.vendor},
        **{"price": x.price, "freight_value": x.money, "customer_id": f"c{x.order}", "customer_unique_id": x.buyer},
        **{"payment_value": x.order / 4, "product_weight_g": 100 * x.product, "product_photos_qty": x.product % 4},
        **{"product_name_lenght": 30 + x.product},
    }


def buyer_on_the_first_line(x):
    return {"Order ID": x.order, "Email": x.once(x.email), "Lineitem sku": x.sku, "Lineitem quantity": x.quantity}


def line_ids(x):
    return {"account_id": 7, "email": x.email, "Item ID": 500 + x.row, "Product ID": x.sku, "Qty": x.quantity}


def guests(x):
    return {"customer_id": x.buyer * (x.buyer > 6), "billing_email": x.email, "sku": x.sku, "qty": x.quantity}


def clicks(x):
    return {"user_id": x.buyer, "item_id": x.sku, "position": x.place, "timestamp": x.time}


def segment_order(x):
    products = [{"product_id": x.sku, "name": x.title, "price": x.price, "position": 1, "quantity": x.quantity}]
    return {
        "userId": x.buyer,
        "context": {"app": {"name": "Shop"}},
        "properties": {"tax": x.money, "products": products},
    }


def mixpanel(x):
    fields = {"time": 1_700_000_000 + x.row, "distinct_id": x.buyer, "$insert_id": f"e{x.row}", "$browser": "Firefox"}
    return {"event": "Viewed", "properties": fields | {"$screen_width": 300 + 37 * x.row, "product_id": x.sku}}


def segment(x):
    context = {"app": {"name": "Shop"}, "screen": {"width": 300 + x.row, "height": 900}, "traits": {"name": x.person}}
    properties = {"id": x.row, "sku": x.sku, "name": x.title, "brand": x.vendor, "quantity": x.quantity}
    ids = {"anonymousId": x.buyer, "userId": x.email if x.buyer < 5 else None, "messageId": f"m{x.row}"}
    return ids | {"event": "Product Added", "timestamp": x.time, "context": context, "properties": properties}


def amplitude(x):
    ids = {"$insert_id": f"e{x.row}", "app": 1234, "device_id": f"d{x.buyer}", "user_id": None, "event_id": x.row}
    fields = {"event_properties": {"Product ID": x.sku, "load_ms": x.row * 3}, "user_properties": {"name": x.person}}
    return ids | fields | {"event_type": "View", "event_time": x.time, "location_lat": 50 + x.buyer / 7}


def warehouse(x, write=json.dumps):
    return {"visitor_id": x.buyer, "event_name": "view", "properties": write({"product_id": x.sku, "width": x.row})}


def ga4_orders():
    """An event for each order, and a page view with no items."""
    for order in dict.fromkeys(line.order for line in LINES):
        own = [line for line in LINES if line.order == order]
        items = [
            {"item_id": x.sku, "item_name": x.title, "item_brand": x.vendor, "price": x.price, "quantity": x.quantity}
            for x in own
        ]
        params = [{"key": "ga_session_id", "value": {"string_value": None, "int_value": order}}]
        ids = {"user_id": None, "user_pseudo_id": f"{own[0].buyer}.17", "stream_id": "55", "app_info": {"id": "a"}}
        event = {"event_timestamp": 1_700_000_000_000_000 + order, "event_params": params} | ids
        yield event | {"event_name": "page_view", "items": []}
        yield event | {"event_name": "purchase", "items": items}


def ga4_parameters(x):
    pairs = [("item_id", x.sku, None), ("engagement_time_msec", None, 17 * x.row)][:: 1 if x.row % 2 else -1]
    params = [{"key": key, "value": {"string_value": text, "int_value": number}} for key, text, number in pairs]
    return {"event_name": "select", "user_pseudo_id": f"{x.buyer}.17", "event_params": params}


def shopify_api():
    orders = {}
    for x in LINES:
        buyer = {"id": x.buyer, "first_name": x.person}
        order = {"id": x.order, "app_id": 580 + x.order % 2, "user_id": None, "name": f"#{x.order}", "customer": buyer}
        line = {"id": 900 + x.row, "grams": 40 * x.row, "product_id": x.sku, "title": x.title, "vendor": x.vendor}
        orders.setdefault(x.order, order | {"line_items": []})["line_items"].append(line | {"quantity": x.quantity})
    return json.dumps({"orders": list(orders.values())})


def athena_map():
    maps = pa.array([[("page", "home"), ("product_id", x.sku)] for x in LINES], pa.map_(pa.string(), pa.string()))
    return parquet({"user_id": [x.buyer for x in LINES], "properties": maps}, row_group_size=30)
