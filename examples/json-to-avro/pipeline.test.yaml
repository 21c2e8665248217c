cases:
  - name: a click late at night in UTC is on the next day in Paris
    input: { user_id: 7, url: 'https://shop.example/shoes?size=42', clicked_at: '2024-01-31T23:30:00Z' }
    output: { host: shop.example, day: 2024-02-01 }

  - name: a member that is missing is null
    input: { user_id: 7 }
    output: { host: null, day: null }
