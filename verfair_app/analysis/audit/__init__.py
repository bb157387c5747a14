"""What a log says was really shown, whether a promise was kept, and what a test found. `result.audit_log` leads."""
