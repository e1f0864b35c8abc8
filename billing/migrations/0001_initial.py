import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('transport', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='LocalTax',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
                ('community', models.TextField()),
                ('name', models.TextField()),
                ('percent', models.DecimalField(decimal_places=4, max_digits=7)),
            ],
            options={
                'constraints': [models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='local_tax_dates_in_order'), models.UniqueConstraint(django.db.models.functions.text.Lower('community'), django.db.models.functions.text.Lower('name'), models.F('start'), condition=models.Q(('superseded_at__isnull', True)), name='local_tax_once')],
            },
        ),
        migrations.CreateModel(
            name='PipelineCharge',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('reference', models.TextField()),
                ('gas_day', models.DateField(db_index=True)),
                ('kind', models.TextField(choices=[('daily-imbalance', 'Daily imbalance'), ('nomination-variance', 'Nomination variance'), ('overrun', 'Overrun')])),
                ('direction', models.TextField(choices=[('over', 'Used more'), ('under', 'Used less'), ('both', 'Either way')])),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('firm_amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('receipt_point', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.receiptpoint')),
                ('shipper', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
            ],
        ),
        migrations.CreateModel(
            name='Price',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('series', models.TextField()),
                ('date', models.DateField()),
                ('price', models.DecimalField(decimal_places=6, max_digits=14)),
                ('flag', models.TextField(blank=True, default='')),
            ],
            options={
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('series', 'date'), name='price_one_a_date')],
            },
        ),
        migrations.CreateModel(
            name='ShareWaiver',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('reason', models.TextField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('charge', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='waivers', to='billing.pipelinecharge')),
            ],
        ),
        migrations.CreateModel(
            name='ChargeWaiver',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('month', models.DateField()),
                ('charge', models.TextField()),
                ('reason', models.TextField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
            ],
            options={
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('month', 'agreement', 'charge'), name='charge_waived_once')],
            },
        ),
        migrations.AddConstraint(
            model_name='pipelinecharge',
            constraint=models.UniqueConstraint(django.db.models.functions.text.Lower('reference'), models.F('receipt_point'), models.F('gas_day'), models.F('kind'), models.F('shipper'), condition=models.Q(('superseded_at__isnull', True)), name='pipeline_charge_once', nulls_distinct=False),
        ),
        migrations.AddConstraint(
            model_name='pipelinecharge',
            constraint=models.CheckConstraint(condition=models.Q(('amount__gte', models.F('firm_amount')), ('firm_amount__gte', 0)), name='pipeline_charge_amounts'),
        ),
        migrations.AddConstraint(
            model_name='sharewaiver',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('charge', 'agreement'), name='share_waived_once'),
        ),
    ]
