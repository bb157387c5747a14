"""The words and formulas of the lessons. The formulas are LaTeX."""

WORDS = {
    "Relevance": "how much a consumer would like an item.",
    "Slot": "one rank in one consumer’s list.",
    "Attention": "how much a rank is looked at. Eta (η) sets how fast it falls down the list.",
    "Exposure": "the attention of all the slots that an item holds.",
    "Top-k": "each consumer’s k most relevant items, ignoring fairness.",
    "Quota": "the least exposure promised to an item, or to a group of items.",
    "Kept, just short, missed": "a quota given in full; short by under a slot; short by more, or never shown.",
    "Alpha (α)": "the share of all exposure that is reserved for quotas.",
    "Anchor": "the first reserved slot. The origin is the very first slot.",
    "Allocated": "a reserved slot, filled against the quotas. The others are appended, with favourites.",
    "Fairness": "1 when exposure is in proportion to relevance, and lower the further it strays.",
    "NDCG": "the share of the best possible relevance that a list keeps, with top ranks counting most.",
}

FORMULAS = {
    "Attention at rank $r$": r"p_r = \left(1 / \log_2(1 + r)\right)^{\eta}",
    "Exposure of item $d$": r"E_d = \textstyle\sum_{\text{slots holding } d} \, p_r",
    "Quota, from mean relevance $R_d$": r"Q_d = \alpha \cdot \textstyle\sum E \cdot R_d / \sum R",
    "Fairness": r"1 - \mathrm{JSD}\left(\textstyle E / \sum E,\; R / \sum R\right)",
    "DCG down to rank $c$": r"\textstyle\sum_{r \le c} \text{relevance at } r \,/ \log_2(1 + r)",
    "NDCG": r"\text{DCG of the list} \,/\, \text{DCG of Top-k}",
}

WAYS = (
    "On the other pages, **Keep the quotas by**, under **Method and lists** in the sidebar, chooses VerFair as "
    "published or one of this project’s additions: VerFair enforced, Least cost or Boosts."
)

FOOTNOTE = "JSD is the Jensen–Shannon divergence in base 2. NDCG is averaged over consumers."
