"""What the dashboard and the command share: data sets, results, figures and exports."""
