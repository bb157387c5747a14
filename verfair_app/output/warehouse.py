"""The query with which a warehouse adds up a log that is too large for one machine."""

QUERY = """\
-- log has a row per slot shown, none repeated. Write 'all' for arm if there is no test, and leave out what you lack.
WITH in_both_arms AS (
  SELECT consumer FROM log GROUP BY consumer HAVING COUNT(DISTINCT arm) > 1
)
-- What was shown, with no consumers.
SELECT arm, CAST(shown_at AS DATE) AS day, item, position, NULL AS consumer,
  COUNT(*) AS impressions, SUM(clicks) AS clicks, SUM(revenue) AS revenue
FROM log
WHERE NOT EXISTS (SELECT 1 FROM in_both_arms b WHERE b.consumer = log.consumer)
GROUP BY arm, CAST(shown_at AS DATE), item, position
UNION ALL
-- Each consumer's totals, for the intervals.
SELECT arm, NULL, NULL, NULL, consumer, 0, SUM(clicks), SUM(revenue)
FROM log
WHERE consumer IS NOT NULL
GROUP BY arm, consumer
"""
