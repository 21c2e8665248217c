schema: ../../schemas/orders.avsc
cases:
  - name: days and months keep the time of day across the start of summer time
    input: &order
      order_id: 1
      customer: customer-1
      sku: SKU-1
      country: US
      amount: 9.5
      qty: 2
      order_date: 2024-03-08
      days: 30
      created_at: 2024-03-08 09:00
    output:
      due_date: 2024-04-07
      expires_at: 2024-03-13T09:00:00-04:00
      renews_at: 2025-05-08 09:00

  - name: an empty order is dropped
    input: { <<: *order, qty: 0 }
    dropped: true
