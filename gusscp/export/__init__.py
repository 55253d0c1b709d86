"""What a planner takes home: the study file, briefing, workbook, GeoJSON and CSV."""
